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
internal sealed class GradientQuestion(Vec[] residuals, Vec? guardKey) : Question<double>
{
    public static readonly QuestionKind Plain = new("gradient", packed => new GradientQuestion(packed.Vectors, null));

    public static readonly QuestionKind Guarded =
        new("guarded-gradient", packed => new GradientQuestion(packed.Vectors[1..], packed.Vectors[0]));

    public override PackedQuestion Pack() =>
        guardKey is null ? new(Plain.Name, [], residuals) : new(Guarded.Name, [], [guardKey, .. residuals]);

    [MethodImpl(Lanes.Hot)]
    public override double Answer(DesignMatrix matrix, int candidate, TermReader reader)
    {
        var raw = reader.Raw(matrix, candidate);
        var z = reader.Term(raw.Length);
        var units = guardKey is null
            ? Standardization.Apply(raw, z)
            : GuardOf(candidate, raw, reader.CacheOf(guardKey), reader.Order).StandardizeTamed(raw, z);
        if (units.IsConstant) return double.NaN;

        var products = reader.Small(residuals.Length);
        VectorMath.Dots(z, residuals, products);
        double largest = 0;
        foreach (double product in products) largest = Math.Max(largest, Math.Abs(product));
        return largest;
    }

    [MethodImpl(Lanes.Hot)]
    private static Guard GuardOf(int candidate, ReadOnlySpan<double> raw, CandidateCache cache, OrderStatistics order)
    {
        if (cache.Find(candidate) is [var median, var low, var high]) return new Guard(median, low, high);
        var guard = Guard.Of(raw, order);
        cache.Set(candidate, guard.Median, guard.Low, guard.High);
        return guard;
    }
}
