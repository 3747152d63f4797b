using System.Runtime.CompilerServices;
using OrleansVif.Kernels;

namespace OrleansVif.Robust;

/// <summary>The median of some values and their scale about it.</summary>
internal readonly record struct Spread(double Median, double Scale);

/// <summary>How one job measures the scale of residuals.</summary>
/// <param name="UsesMean">
/// Whether the mean absolute deviation replaces the MAD. It does for a response that is so heavily tied that a MAD
/// falls to zero. The choice holds for the whole job, since a fit that switched between the two would not converge.
/// </param>
/// <param name="Floor">
/// The scale that is zero to rounding. No scale is smaller, and a fit that reaches it is exact.
/// </param>
internal readonly record struct ScaleRule(bool UsesMean, double Floor)
{
    private const double MadFactor = 1.483;
    private const double MeanFactor = 1.2533;
    public const double NormalQuartile = 0.6745;

    /// <summary>The rule for a response, or null if it is constant.</summary>
    public static ScaleRule? For(ReadOnlySpan<double> y, OrderStatistics order, bool forceMean)
    {
        foreach (bool usesMean in (ReadOnlySpan<bool>)[forceMean, true])
        {
            var (median, scale) = new ScaleRule(usesMean, 0).Measure(new Deviations(y), order);

            // One absurd value inflates a mean deviation. It must not inflate what counts as rounding.
            var (below, above) = order.Split(new Deviations(y), median);
            int middleOfUntied = y.Length - 1 - ((below + above) / 2);
            double typical = scale;
            if (usesMean) typical = order.Ranked(new Deviations(y).From(median), middleOfUntied, Guess.None);
            double rounding = Math.Max(1e-10 * Math.Min(scale, typical), 1e-14 * Math.Abs(median));
            double floor = Math.Max(rounding, 1 / Limits.Magnitude);
            if (scale > floor) return new ScaleRule(usesMean, floor);
        }

        return null;
    }

    public bool IsExact(double scale) => scale <= Floor;

    /// <summary>MAD = 1.483 · median |r − median r|, or 1.2533 · mean |r − median r|.</summary>
    public Spread Measure(in Deviations values, OrderStatistics order) =>
        Measure(values, order, Guess.None, Guess.None);

    /// <summary>
    /// The same, faster, for values that have moved by about <paramref name="change"/> each since they had the spread
    /// <paramref name="before"/>.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public Spread Measure(in Deviations values, OrderStatistics order, Spread before, double change)
    {
        // An order statistic moves by the gap between neighbours, by the noise of the values that cross it, and by
        // their drift.
        double gap = before.Scale / values.Length;
        double radius = (10 * gap) + (4.5 * Math.Sqrt(Math.Abs(change) * gap)) + (change * change / before.Scale);
        var centre = new Guess(before.Median, radius);
        var distance = new Guess(before.Scale / MadFactor, 0.8 * radius);
        return Measure(values, order, centre, distance);
    }

    /// <summary>
    /// The scale of <c>MASS::rlm</c>: median |r| / 0.6745, about zero. It was <paramref name="before"/> until the
    /// residuals moved by <paramref name="change"/>. Of these, <paramref name="unused"/> are zeros that do not count.
    /// </summary>
    public double AboutZero(
        ReadOnlySpan<double> residuals, int unused, OrderStatistics order, double before, double change)
    {
        var sizes = new Deviations(residuals).From(0);
        var guess = change < 0.01 * before
            ? new Guess(NormalQuartile * before, change + (10 * before / residuals.Length))
            : Guess.None;
        double scale = UsesMean
            ? MeanFactor * sizes.Mean() * ((double)sizes.Length / (sizes.Length - unused))
            : order.Median(sizes, guess, skipped: unused) / NormalQuartile;
        return Math.Max(scale, Floor);
    }

    [MethodImpl(Lanes.Hot)]
    private Spread Measure(in Deviations values, OrderStatistics order, Guess centre, Guess distance)
    {
        if (UsesMean)
        {
            double middle = order.Median(values, centre);
            return new Spread(middle, Math.Max(MeanFactor * values.From(middle).Mean(), Floor));
        }

        var (median, typical) = order.MedianAndDistance(values, centre, distance);
        return new Spread(median, Math.Max(MadFactor * typical, Floor));
    }
}
