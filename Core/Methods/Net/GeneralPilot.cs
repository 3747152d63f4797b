using OrleansVif.Families;
using OrleansVif.Kernels;
using OrleansVif.Methods.Stepwise;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Net;

/// <summary>
/// The weights of events and counts: how far each response is to be believed. Wrong labels at far points flatten a fit
/// until they look right, so the first path leaves out the rows that are far in a small stepwise model.
/// </summary>
internal sealed class GeneralPilot(SelectionContext context) : Pilot(context)
{
    public static readonly StepwiseMethod Scout = new();

    private const int ScoutedTerms = 6, NuisanceSteps = 20;

    /// <summary>The first path holds each rate within this many times the median of those above 0.</summary>
    private const double Clipped = 4;

    /// <summary>A response that is believed less than this has no say in the choice of the penalty either.</summary>
    private const double Disbelieved = 0.05;

    private readonly Observations _data = context.Observations();

    public override async Task<NetTask> FirstTaskAsync(NetColumns columns)
    {
        var data = _data.Within(await NearRowsAsync());
        if (data.Family is PoissonFamily) data = data with { Y = ClippedCounts() };
        return new NetTask(data, new HeldOutLoss(data), Scale: 1, columns, PathPace.Brisk);
    }

    public override NetTask NextTask(NetTask task, Vec means)
    {
        double nuisance = ScaleOf(means);
        Vec credence = Vec.ToFill(_data.Rows), counts = Vec.ToFill(_data.Rows);
        for (int i = 0; i < _data.Rows; i++)
        {
            // Any weight that depends on the response makes a fit too sure, so only doubtful rows lose some.
            double own = _data.Family.Credence(_data.Y[i], means[i], nuisance);
            credence[i] = Math.Min(own * own / (FittedModel.LowWeight * FittedModel.LowWeight), 1);
            counts[i] = own < Disbelieved ? 0 : 1;
        }

        // A class so rare that the folds hardly see it is no heap of errors.
        if (IsMostlyDoubted(credence, isPositive: true) || IsMostlyDoubted(credence, isPositive: false))
            credence = counts = Vec.Filled(_data.Rows, 1);
        var loss = new HeldOutLoss(_data.Within(counts)) { Nuisance = nuisance };
        return task with { Data = _data.Within(credence), Loss = loss };
    }

    public override double ScaleOf(Vec means)
    {
        var order = Context.Reader.Order;
        double nuisance = _data.Family.Nuisance(PsiKind.Clipped, _data, means, before: 0, order);
        for (int step = 0; step < NuisanceSteps; step++)
            nuisance = _data.Family.Nuisance(PsiKind.Redescending, _data, means, nuisance, order);
        return nuisance;
    }

    private bool IsMostlyDoubted(Vec credence, bool isPositive)
    {
        var rows = Enumerable.Range(0, _data.Rows).Where(i => _data.Y[i] > 0 == isPositive);
        return 2 * rows.Count(i => credence[i] < FittedModel.LowWeight) > rows.Count();
    }

    private Vec ClippedCounts()
    {
        var y = _data.Y;
        double typical = _data.Median(i => y[i] > 0 ? y[i] / Exposure(i) : double.NaN, Context.Reader.Order);
        var clipped = Vec.ToFill(y.Length);
        for (int i = 0; i < y.Length; i++) clipped[i] = Math.Min(y[i], 1 + (Clipped * typical * Exposure(i)));
        return clipped;

        double Exposure(int row) => _data.Family.Mean(_data.OffsetOf(row));
    }

    /// <summary>A 1 for each row that a few steps of robust stepwise selection keep.</summary>
    private async Task<Vec> NearRowsAsync()
    {
        var options = new SelectionOptions
        {
            Response = "",
            Family = Context.Options.Family,
            MaxTerms = ScoutedTerms,
            Interactions = Context.Options.Interactions,
            Screen = Screen.Off,
            Hierarchy = Context.Options.Hierarchy,
        };
        var run = Context.Inner(Scout, from: 0, to: 0);
        var found = await Scout.RunAsync(run with { Options = options, Design = run.Design with { Kept = [] } });
        var near = Vec.Filled(_data.Rows, 0);
        foreach (long row in found.Rows!) near[(int)row] = 1;
        return near;
    }
}
