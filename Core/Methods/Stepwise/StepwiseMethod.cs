using OrleansVif.Options;
using OrleansVif.Scanning;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Stepwise;

/// <summary>The entry of robust stepwise selection.</summary>
internal sealed class StepwiseMethod() : SelectionMethod(Method.RobustStepwise, "robust-stepwise")
{
    public override bool IsRobust => true;

    public override Refit? DefaultRefit => Refit.Tukey;

    public override IReadOnlyList<MethodOption> Options => [MethodOption.FalseTerms];

    public override IReadOnlyList<QuestionKind> Questions => [GuardedScoreQuestion.Kind];

    public override Type CheckpointType => typeof(StepwiseCheckpoint);

    /// <summary>Its fits hold copies of their terms, without the rows that they leave out.</summary>
    public override double VectorsPerTerm => 3;

    public override Task<Outcome> RunAsync(SelectionContext context) => new StepwiseSearch(context).RunAsync();
}
