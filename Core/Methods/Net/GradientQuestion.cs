using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Scanning;
using OrleansVif.Terms;

namespace OrleansVif.Methods.Net;

/// <summary>
/// The largest |zᵀr| of a standardized candidate over the residuals of several problems. NaN for a constant term.
/// </summary>
/// <param name="residuals">The weighted residuals of each problem.</param>
/// <param name="guardKey">If wild cells count as the median, the vector under which the guards are cached.</param>
/// <param name="weights">The weights under which terms are standardized, if there are any.</param>
internal sealed class GradientQuestion(Vec[] residuals, Vec? guardKey, Vec? weights) : Question<double>
{
    public static readonly QuestionKind Plain =
        new("gradient", packed => new GradientQuestion(packed.Vectors, null, null));

    public static readonly QuestionKind Full = new(
        "net-gradient",
        packed => new GradientQuestion(packed.Vectors[2..], OrNull(packed.Vectors[0]), OrNull(packed.Vectors[1]))
        {
            Clamps = packed.Numbers is [1],
        });

    /// <summary>Whether a wild cell counts as the guard instead.</summary>
    public bool Clamps { get; init; }

    public override PackedQuestion Pack() => guardKey is null && weights is null
        ? new(Plain.Name, [], residuals)
        : new(Full.Name, [Clamps ? 1 : 0], [guardKey ?? Vec.Empty, weights ?? Vec.Empty, .. residuals]);

    [MethodImpl(Lanes.Hot)]
    public override double Answer(DesignMatrix matrix, long candidate, TermReader reader)
    {
        var raw = reader.Raw(matrix, candidate);
        var z = reader.Term(raw.Length);
        var units = guardKey is null
            ? Standardization.Apply(raw, z)
            : GuardOf(candidate, raw, reader.CacheOf(guardKey), reader.Order).StandardizeTamed(raw, z, Clamps);
        if (units.Under(weights, z).IsConstant) return double.NaN;

        var products = reader.Small(residuals.Length);
        VectorMath.Dots(z, residuals, products);
        double largest = 0;
        foreach (double product in products) largest = Math.Max(largest, Math.Abs(product));
        return largest;
    }

    private static Vec? OrNull(Vec vector) => vector.Length > 0 ? vector : null;

    [MethodImpl(Lanes.Hot)]
    private static Guard GuardOf(long candidate, ReadOnlySpan<double> raw, CandidateCache cache, OrderStatistics order)
    {
        if (cache.Find(candidate) is [var median, var low, var high]) return new Guard(median, low, high);
        var guard = Guard.Of(raw, order);
        cache.Set(candidate, guard.Median, guard.Low, guard.High);
        return guard;
    }
}
