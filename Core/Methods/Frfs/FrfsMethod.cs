using OrleansVif.Methods.Vif;
using OrleansVif.Options;
using OrleansVif.Scanning;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Frfs;

/// <summary>The entries of fast robust forward selection. They differ in the weights that a candidate gets.</summary>
internal sealed class FrfsMethod(Method id, string name, CandidateWeights weights) : SelectionMethod(id, name)
{
    public static readonly FrfsMethod Marginal = new(Method.FrfsMarginal, "frfs-marginal", CandidateWeights.Marginal);
    public static readonly FrfsMethod Full = new(Method.FrfsFull, "frfs-full", CandidateWeights.Model);

    public override bool IsRobust => true;

    public override Refit? DefaultRefit => Refit.Tukey;

    public override IReadOnlyList<MethodOption> Options => [];

    public override IReadOnlyList<QuestionKind> Questions => [GainQuestion.Kind];

    public override Type CheckpointType => typeof(FrfsCheckpoint);

    public override Task<Outcome> RunAsync(SelectionContext context) =>
        new ForwardSelection(context, weights).RunAsync();
}

/// <summary>Where forward selection goes on from.</summary>
/// <param name="Unusable">The candidates that passed their test, but that the model already spans.</param>
internal sealed record FrfsCheckpoint(long[] Unusable) : Checkpoint;
