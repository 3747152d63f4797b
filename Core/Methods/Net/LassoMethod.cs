using OrleansVif.Kernels;
using OrleansVif.Scanning;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Net;

/// <summary>The lasso, and with <c>--alpha</c> the elastic net, as glmnet defines them.</summary>
internal sealed class LassoMethod() : NetMethod(Method.Lasso, "lasso")
{
    public override bool IsRobust => false;

    public override IReadOnlyList<QuestionKind> Questions => [GradientQuestion.Plain];

    public override string StabilityNote =>
        "lasso does not depend on the order of the columns. Its runs differ by the folds that choose λ.";

    public override int ExtraVectors(SelectionOptions options) => options.Lambda is null ? FoldVectors : 0;

    public override async Task<Outcome> RunAsync(SelectionContext context)
    {
        var options = context.Options;
        var y = context.Response.Y;
        double mean = VectorMath.Moments(y, 0).Sum / y.Length;
        double deviation = Math.Sqrt(VectorMath.Moments(y, mean).Squares / y.Length);
        var folds = options.Lambda is null ? Folds.Of(context) : Folds.None(context.Rows);
        var columns = new NetColumns(context, folds, isGuarded: false);
        var task = new NetTask(y, Vec.Filled(y.Length, 1), deviation, columns, PathPace.Glmnet)
        {
            Lambda = options.Lambda,
            TakesCopies = options.Alpha < 1,
        };
        var path = new NetPath(context, new NetSolver(context, task), options.Alpha ?? 1);
        await path.FollowAsync((context.Resume as NetCheckpoint)?.Paths[0], Save);
        return await path.FinishAsync() with { Alpha = options.Alpha };

        double Save(PathState state)
        {
            context.Save([], new NetCheckpoint([state]));
            return SelectionContext.ProgressAfter(state.Steps.Length / 4);
        }
    }
}
