using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Net;

/// <summary>A robust net, and how it did on the rows that it had not seen.</summary>
/// <param name="Outcome">The model.</param>
/// <param name="Folds">The folds that tuned it.</param>
/// <param name="HeldOut">Each row's residual from the fit without its fold.</param>
/// <param name="Cap">The largest error that a row counted for.</param>
internal sealed record TunedNet(Outcome Outcome, Folds Folds, Vec HeldOut, double Cap);

/// <summary>
/// An elastic net on guarded terms, whose rows are weighted by their <em>held-out</em> residuals. A wide model fits its
/// outliers, so its own residuals would hide them.
/// </summary>
internal sealed class RobustNetFit(SelectionContext context)
{
    /// <summary>A larger model must lower the held-out error by this share.</summary>
    public const double NearTie = 0.01;

    /// <summary>The first path fits the response clipped at this many scales from its median.</summary>
    private const double Clipped = 2.5;

    /// <summary>Beyond this many scales a row has no weight, and its error counts no further.</summary>
    private const double Rejected = 5;

    /// <summary>Huber's cutoff for residuals that allow it. It is over 99% efficient at the normal.</summary>
    private const double WideCutoff = 2.5;

    /// <summary>The α of the paths that only find the weights.</summary>
    private const double PilotAlpha = 0.5;

    private const int Pilots = 2;

    private static readonly double[] Alphas = [1, 0.2, 0.05];

    private readonly NetColumns _columns = new(context, Folds.Of(context), isGuarded: true);
    private readonly PathState[] _saved = (context.Resume as NetCheckpoint)?.Paths ?? [];
    private PathState[] _paths = [];

    private Vec Y => context.Response.Y;

    private double[] WantedAlphas => context.Options.Alpha is double alpha ? [alpha] : Alphas;

    public async Task<TunedNet> RunAsync()
    {
        var task = await PilotAsync(FirstTask());
        for (int pilot = 1; pilot < Pilots; pilot++) task = await PilotAsync(task);

        var solver = new NetSolver(context, task with { Lambda = context.Options.Lambda });
        NetPath? best = null;
        List<PathStep> steps = [];
        foreach (double alpha in WantedAlphas)
        {
            var path = await FollowAsync(context, solver, alpha);
            steps.AddRange(path.Steps);
            if (best is null || path.Best.Error < (1 - NearTie) * best.Best.Error) best = path;
        }

        var heldOut = best!.HeldOutResiduals();
        var sqrtWeights = Vec.ToFill(context.Rows);
        VectorMath.Sqrt(task.Weights, sqrtWeights);
        var outcome = await best.FinishAsync() with
        {
            Alpha = best.Best.Alpha,
            Path = steps,
            Scale = SpreadOf(heldOut).Scale,
            SqrtWeights = sqrtWeights,
            AlwaysLevelsOff = true,
        };
        return new TunedNet(outcome, task.Folds, heldOut, task.Cap!.Value);
    }

    private NetTask FirstTask()
    {
        var (median, scale) = context.Response.Spread;
        var clipped = Vec.ToFill(context.Rows);
        VectorMath.Clamp(Y, median - (Clipped * scale), median + (Clipped * scale), clipped);
        return new NetTask(clipped, Vec.Filled(context.Rows, 1), scale, _columns, PathPace.Brisk)
        {
            Cap = double.PositiveInfinity,
        };
    }

    /// <summary>Follows a path, and returns the task with the weights that its held-out residuals give.</summary>
    private async Task<NetTask> PilotAsync(NetTask task)
    {
        // The user's limit on terms is for the model. A pilot that it held back would take good rows for outliers.
        var unlimited = context with { Options = context.Options with { MaxTerms = null } };
        var path = await FollowAsync(unlimited, new NetSolver(unlimited, task), PilotAlpha);
        var residuals = path.HeldOutResiduals();
        VectorMath.SubtractScaled(residuals, 1, task.Response, residuals);
        VectorMath.SubtractScaled(residuals, -1, Y, residuals);

        var (median, scale) = SpreadOf(residuals);
        VectorMath.Rescale(residuals, median, 1 / scale, residuals);
        return task with { Response = Y, Weights = WeightsOf(residuals), Cap = Rejected * scale };
    }

    /// <summary>
    /// Huber's weights of standardized residuals, at the cutoff that they show to be the more efficient.
    /// </summary>
    private static Vec WeightsOf(Vec residuals)
    {
        bool isWideBetter = RelativeVariance(residuals, WideCutoff) < RelativeVariance(residuals, Tuning.Huber);
        double cutoff = isWideBetter ? WideCutoff : Tuning.Huber;
        var weights = Vec.Of<double>(residuals.Span);
        foreach (ref double cell in weights.Span)
            cell = Math.Abs(cell) > Rejected ? 0 : WeightKernels.Huber(cell, cutoff);
        return weights;
    }

    /// <summary>
    /// Σψ² / (Σψ′)² over the rows that have weight, to which the variance of an estimate is proportional.
    /// </summary>
    private static double RelativeVariance(ReadOnlySpan<double> residuals, double cutoff)
    {
        double squares = 0, slopes = 0;
        foreach (double residual in residuals)
        {
            double size = Math.Abs(residual);
            if (size > Rejected) continue;
            squares += Math.Min(size * size, cutoff * cutoff);
            if (size <= cutoff) slopes++;
        }

        return squares / (slopes * slopes);
    }

    private Spread SpreadOf(Vec residuals) =>
        context.Response.Rule.Measure(new Deviations(residuals), context.Reader.Order);

    private async Task<NetPath> FollowAsync(SelectionContext run, NetSolver solver, double alpha)
    {
        var before = _paths;
        var path = new NetPath(run, solver, alpha);
        await path.FollowAsync(_saved.ElementAtOrDefault(before.Length), Save);
        return path;

        double Save(PathState state)
        {
            _paths = [.. before, state];
            if (_paths.Length >= _saved.Length) context.Save([], new NetCheckpoint(_paths));
            double share = SelectionContext.ProgressAfter(state.Steps.Length / 2);
            return (before.Length + share) / (Pilots + WantedAlphas.Length);
        }
    }
}
