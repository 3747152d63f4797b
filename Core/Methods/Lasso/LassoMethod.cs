using OrleansVif.Options;
using OrleansVif.Scanning;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Lasso;

/// <summary>The entry of the lasso.</summary>
internal sealed class LassoMethod() : SelectionMethod(Method.Lasso, "lasso")
{
    /// <summary>The masks, residuals and gradients of the folds that choose λ.</summary>
    private const int FoldVectors = 60;

    public override bool IsRobust => false;

    public override Refit? DefaultRefit => null;

    public override IReadOnlyList<MethodOption> Options => [MethodOption.Lambda, MethodOption.Seed];

    public override IReadOnlyList<QuestionKind> Questions => [GradientQuestion.Kind];

    public override Type? CheckpointType => null;

    public override string StabilityNote =>
        "lasso does not depend on the order of the columns. Its runs differ by the folds that choose λ.";

    /// <summary>The folds that choose λ keep each subject whole.</summary>
    public override bool HeedsSubjects => true;

    public override int ExtraVectors(SelectionOptions options) => options.Lambda is null ? FoldVectors : 0;

    public override Task<Outcome> RunAsync(SelectionContext context) => new LassoPath(context).RunAsync();
}
