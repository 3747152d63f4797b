using OrleansVif.Kernels;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Net;

/// <summary>A robust net, and how it did on the rows that it had not seen.</summary>
/// <param name="Outcome">The model.</param>
/// <param name="Folds">The folds that tuned it.</param>
/// <param name="HeldOutMeans">Each row's mean in the fit without its fold.</param>
/// <param name="Loss">What it was tuned by.</param>
internal sealed record TunedNet(Outcome Outcome, Folds Folds, Vec HeldOutMeans, HeldOutLoss Loss);

/// <summary>
/// An elastic net on guarded terms, whose rows are weighted by their <em>held-out</em> residuals. A wide model fits its
/// outliers, so its own residuals would hide them.
/// </summary>
internal sealed class RobustNetFit(SelectionContext context)
{
    /// <summary>A larger model must lower the held-out error by this share.</summary>
    public const double NearTie = 0.01;

    /// <summary>The α of the paths that only find the weights.</summary>
    private const double PilotAlpha = 0.5;

    private const int Pilots = 2;

    private static readonly double[] Alphas = [1, 0.2, 0.05];

    private readonly Pilot _pilot = Pilot.Of(context);
    private readonly PathState[] _saved = (context.Resume as NetCheckpoint)?.Paths ?? [];
    private PathState[] _paths = [];

    private double[] WantedAlphas => context.Options.Alpha is double alpha ? [alpha] : Alphas;

    public async Task<TunedNet> RunAsync()
    {
        // The user's limit on terms is for the model. A pilot that it held back would take good rows for outliers.
        var unlimited = context with { Options = context.Options with { MaxTerms = null } };
        var task = await _pilot.FirstTaskAsync(new NetColumns(context, Folds.Of(context), isGuarded: true));
        for (int pilot = 0; pilot < Pilots; pilot++)
        {
            var path = await FollowAsync(unlimited, new NetSolver(unlimited, task), PilotAlpha);
            task = _pilot.NextTask(task, path.HeldOutMeans());
        }

        var solver = new NetSolver(context, task with { Lambda = context.Options.Lambda });
        NetPath? best = null;
        List<PathStep> steps = [];
        foreach (double alpha in WantedAlphas)
        {
            var path = await FollowAsync(context, solver, alpha);
            steps.AddRange(path.Steps);
            if (best is null || path.Best.Error < (1 - NearTie) * best.Best.Error) best = path;
        }

        var heldOut = best!.HeldOutMeans();
        var outcome = await best.FinishAsync() with
        {
            Alpha = best.Best.Alpha,
            Path = steps,
            Scale = _pilot.ScaleOf(heldOut),
            SqrtWeights = RobustSqrtWeights(task),
            AlwaysLevelsOff = true,
        };
        return new TunedNet(outcome, task.Folds, heldOut, task.Loss);
    }

    /// <summary>The roots of the weights of a task, without the user's own.</summary>
    private Vec RobustSqrtWeights(NetTask task)
    {
        var roots = Vec.ToFill(context.Rows);
        for (int i = 0; i < roots.Length; i++)
            roots[i] = Math.Sqrt(task.Data.Weights[i] / (context.Design.Weights?[i] ?? 1));
        return roots;
    }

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
