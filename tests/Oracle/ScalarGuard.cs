using MathNet.Numerics.Statistics;
using static OrleansVif.Tests.Oracle.Scalar;

namespace OrleansVif.Tests.Oracle;

/// <summary>A term of robust stepwise selection, with its guard.</summary>
internal sealed class ScalarGuard
{
    public ScalarGuard(string name, double[] cells)
    {
        double median = Median(cells);
        double low = median - (5 * SideScale(cells.Select(cell => median - cell)));
        double high = median + (5 * SideScale(cells.Select(cell => cell - median)));
        Name = name;
        IsConstant = low == high;
        IsWild = [.. cells.Select(cell => cell < low || cell > high)];
        Z = Map(cells.Length, i => IsWild[i] ? 0 : cells[i] - median);

        double Quantile(double probability) => cells.QuantileCustom(probability, QuantileDefinition.R7);
        double below = median - Quantile(0.1);
        double above = Quantile(0.9) - median;
        bool isSymmetric = Math.Max(below, above) < 1.3 * Math.Min(below, above);
        bool hasLightTails = below + above < 2.2 * (Quantile(0.75) - Quantile(0.25));
        IsBellShaped = isSymmetric && hasLightTails;
    }

    public string Name { get; }

    public bool IsConstant { get; }

    public bool IsBellShaped { get; }

    public bool[] IsWild { get; }

    /// <summary>The cells less their median. A wild cell counts as the median.</summary>
    public double[] Z { get; }

    /// <summary>The distance to a side's decile, over 1.2816. The decile is a fifth of the side from its end.</summary>
    private static double SideScale(IEnumerable<double> distances)
    {
        double[] side = [.. distances.Where(distance => distance > 0).OrderDescending()];
        return side.Length == 0 ? 0 : side[(side.Length + 1) / 5] / 1.2816;
    }
}
