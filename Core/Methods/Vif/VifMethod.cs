using OrleansVif.Options;
using OrleansVif.Scanning;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Vif;

/// <summary>The entries of robust and classical VIF regression.</summary>
internal sealed class VifMethod(Method id, string name, bool isRobust) : SelectionMethod(id, name)
{
    public static readonly VifMethod Robust = new(Method.RobustVif, "robust-vif", isRobust: true);
    public static readonly VifMethod Classical = new(Method.Vif, "vif", isRobust: false);

    public override bool IsRobust => isRobust;

    public override Refit? DefaultRefit => isRobust ? Refit.Tukey : Refit.Ls;

    public override IReadOnlyList<MethodOption> Options =>
    [
        MethodOption.Order, MethodOption.Seed, MethodOption.Subsample,
        MethodOption.Spending, MethodOption.Wealth, MethodOption.Payout, MethodOption.MaxAlpha,
    ];

    public override IReadOnlyList<QuestionKind> Questions =>
        [ScoreQuestion.Kind, ScoreQuestion.SparseKind, VariesQuestion.Kind];

    /// <summary>The turns of a stream are numbered with 32 bits.</summary>
    public override long MostCandidates => 2_000_000_000;

    public override Type CheckpointType => typeof(VifCheckpoint);

    public override string? StabilityNote => null;

    public override Task<Outcome> RunAsync(SelectionContext context)
    {
        var spending = context.Options.Spending ?? (isRobust ? Spending.Dense : Spending.Sparse);
        return new VifRegression(context, spending).RunAsync();
    }
}
