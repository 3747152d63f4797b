using OrleansVif.Kernels;
using OrleansVif.Scanning;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Net;

/// <summary>
/// The entry of the robust elastic net. It takes no screen: on guarded terms one would overlook some of a fold's own
/// products and leave it those of the other folds, which have seen its held-out rows.
/// </summary>
internal sealed class RobustNetMethod() : NetMethod(Method.RobustNet, "robust-net")
{
    public override bool IsRobust => true;

    public override IReadOnlyList<QuestionKind> Questions => [.. base.Questions, .. GeneralPilot.Scout.Questions];

    public override string StabilityNote =>
        "robust-net does not depend on the order of the columns. Its runs differ by the folds that tune it.";

    public override int ExtraVectors(SelectionOptions options) => VectorsOfFolds(options) + 30;

    /// <summary>The guards of the selection hold on the other rows too.</summary>
    public override Outcome OnOtherRows(SelectionContext context, Outcome outcome)
    {
        var terms = outcome.Terms.ToDictionary(term => term, Read);
        return base.OnOtherRows(context, outcome) with { Standardized = terms };

        StandardTerm Read(long term)
        {
            var z = Vec.ToFill(context.Rows);
            var raw = context.Reader.Raw(context.Matrix, term);
            var units = outcome.Guards![term].StandardizeTamed(raw, z, NetColumns.Clamps(context));
            return new StandardTerm(term, z, units);
        }
    }

    public override async Task<Outcome> RunAsync(SelectionContext context) =>
        (await new RobustNetFit(context).RunAsync()).Outcome;
}
