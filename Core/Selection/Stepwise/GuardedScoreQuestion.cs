using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Scanning;
using OrleansVif.Terms;

namespace OrleansVif.Selection;

/// <summary>The score statistic |zᵀψ| / √(v ‖(I − H)√w z‖²) of a guarded candidate. NaN for a constant term.</summary>
/// <param name="model">The projection on the weighted model.</param>
/// <param name="residuals">√w∘r over √v.</param>
internal sealed class GuardedScoreQuestion(Projection model, Vec residuals) : Question<double>
{
    public const string Kind = "guarded-score";

    public static GuardedScoreQuestion Unpack(PackedQuestion packed) => new(Projection.Unpack(packed.Vectors.AsSpan(1)), packed.Vectors[0]);

    public override PackedQuestion Pack() => new(Kind, [], [residuals, .. model.Pack()]);

    [MethodImpl(Lanes.Hot)]
    public override double Answer(Frame frame, int candidate, Workbench bench)
    {
        var raw = bench.Raw(frame, candidate);
        var guard = Guard.Of(candidate, raw, bench.MemoOf(frame.TermData), bench.Order);
        if (guard.IsConstant) return double.NaN;
        var z = bench.Term(raw.Length);
        guard.Apply(raw, model.Roots, z);
        return Math.Sqrt(model.Gain(z, residuals, bench.Small(model.Columns.Length)));
    }
}
