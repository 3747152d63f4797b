using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Scanning;

namespace OrleansVif.Selection;

/// <summary>
/// The range in which a term's cells are believed. A cell is wild beyond five one-sided scales from the median, so a skewed
/// term keeps its long tail. A side whose scale is 0, as in a dummy, has no wild cells.
/// </summary>
internal readonly record struct Guard(double Median, double Low, double High)
{
    /// <summary>Five scales, as a multiple of the distance from the median to the first or last decile of a normal.</summary>
    private const double Reach = 5 / 1.2816;

    public bool IsConstant => High - Low <= 4e-16 * Math.Abs(Median) || !double.IsNormal(High - Low);

    /// <summary>The guard from the shard's memo, or else a new one.</summary>
    [MethodImpl(Lanes.Hot)]
    public static Guard Of(int candidate, ReadOnlySpan<double> values, Memo memo, OrderStatistics order)
    {
        if (memo.TryGet(candidate, out var kept)) return new Guard(kept.Item1, kept.Item2, kept.Item3);
        var guard = Of(values, order);
        memo.Set(candidate, guard.Median, guard.Low, guard.High);
        return guard;
    }

    [MethodImpl(Lanes.Hot)]
    public static Guard Of(ReadOnlySpan<double> values, OrderStatistics order)
    {
        var all = new Deviations(values);
        double median = order.Median(all, Guess.None), lower = order.Quantile(all, 0.1, Guess.None), upper = order.Quantile(all, 0.9, Guess.None);
        return new Guard(
            median,
            lower < median ? median - (Reach * (median - lower)) : order.Quantile(all, 0, Guess.None),
            upper > median ? median + (Reach * (upper - median)) : order.Quantile(all, 1, Guess.None));
    }

    public bool IsWild(double value) => value < Low || value > High;

    /// <summary>Centres a term at its median, counts its wild cells as the median, and multiplies it by <paramref name="weights"/>.</summary>
    public void Apply(ReadOnlySpan<double> values, ReadOnlySpan<double> weights, Span<double> z) =>
        VectorMath.CentreWithin(values, Low, High, Median, 1 / (High - Low), weights, z);
}
