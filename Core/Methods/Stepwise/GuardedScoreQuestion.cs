using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Scanning;
using OrleansVif.Selection;
using OrleansVif.Terms;

namespace OrleansVif.Methods.Stepwise;

/// <summary>The score statistic |zᵀψ| / √(v ‖(I − H)√w z‖²) of a guarded candidate. NaN for a constant term.</summary>
/// <param name="model">The projection on the weighted model.</param>
/// <param name="residuals">√w∘r over √v.</param>
internal sealed class GuardedScoreQuestion(Projection model, Vec residuals) : Question<double>
{
    public static readonly QuestionKind Kind = new("guarded-score", Unpack);

    /// <summary>The rows that stay in cache from their guard to their last product.</summary>
    private const int Stretch = 8 * VectorMath.Stretch;

    public override PackedQuestion Pack() => new(Kind.Name, [], [residuals, .. model.Pack()]);

    [MethodImpl(Lanes.Hot)]
    public override double Answer(DesignMatrix matrix, int candidate, TermReader reader)
    {
        var raw = reader.Raw(matrix, candidate);
        var guard = GuardOf(candidate, raw, reader.CacheOf(matrix.TermData), reader.Order);
        if (guard.IsConstant) return double.NaN;
        var gain = new Gain(model, residuals, reader);
        for (int first = 0; first < raw.Length; first += Stretch)
        {
            var z = reader.Spare(Math.Min(Stretch, raw.Length - first));
            guard.Apply(raw.Slice(first, z.Length), model.SqrtWeights.Span[first..], z);
            gain.Add(z, first);
        }

        return Math.Sqrt(gain.Finish());
    }

    private static GuardedScoreQuestion Unpack(PackedQuestion packed) => packed.Vectors is [var residuals, .. var model]
        ? new GuardedScoreQuestion(Projection.Unpack(model), residuals)
        : throw new ArgumentException("A score needs residuals.", nameof(packed));

    /// <summary>The guard from the shard's cache, or else a new one.</summary>
    [MethodImpl(Lanes.Hot)]
    private static Guard GuardOf(
        int candidate, ReadOnlySpan<double> values, CandidateCache cache, OrderStatistics order)
    {
        if (cache.Find(candidate) is [var median, var low, var high]) return new Guard(median, low, high);
        var guard = Guard.Of(values, order);
        cache.Set(candidate, guard.Median, guard.Low, guard.High);
        return guard;
    }
}
