using System.Runtime.CompilerServices;

namespace OrleansVif.Kernels;

/// <summary>A term's mean and standard deviation (n − 1). The deviation of a constant term is 0.</summary>
internal readonly record struct Standardization(double Mean, double Deviation)
{
    /// <summary>Values that differ by less than this share of their size differ only by rounding.</summary>
    private const double Rounding = 1e-15;

    public bool IsConstant => Deviation == 0;

    /// <summary>
    /// Measures finite values and, unless they are constant, writes them standardized to <paramref name="z"/>.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public static Standardization Apply(ReadOnlySpan<double> values, Span<double> z)
    {
        int n = values.Length;

        // Sums are taken about a value of the term, so a mean of 1e9 costs no digits.
        double shift = values[0];
        var (sum, squares) = VectorMath.Moments(values, shift);
        if (squares is not (> 1e-250 and < 1e250)) return ApplyToExtremes(values, z);
        if (sum * sum / n > 0.99 * squares)
        {
            shift += sum / n;
            (sum, squares) = VectorMath.Moments(values, shift);
        }

        double mean = shift + (sum / n), deviation = Math.Sqrt(Math.Max(squares - (sum * sum / n), 0) / (n - 1));
        if (deviation <= Rounding * Math.Abs(mean)) return new Standardization(mean, 0);
        VectorMath.Rescale(values, mean, 1 / deviation, z);
        return new Standardization(mean, deviation);
    }

    /// <summary>Standardizes values anew under some weights, once these units have been applied to them.</summary>
    public Standardization Under(Vec? weights, Span<double> z)
    {
        if (weights is null || IsConstant) return this;
        double total = VectorMath.Moments(weights, 0).Sum;
        var (sum, squares) = VectorMath.WeightedMoments(z, weights);
        double mean = sum / total, variance = (squares / total) - (mean * mean);
        if (!(variance > 1e-12)) return this with { Deviation = 0 };
        double deviation = Math.Sqrt(variance * z.Length / (z.Length - 1));
        VectorMath.Rescale(z, mean, 1 / deviation, z);
        return new Standardization(Mean + (mean * Deviation), deviation * Deviation);
    }

    /// <summary>
    /// Handles constants, and values whose squares leave the range of a double, by an exact change of unit.
    /// </summary>
    private static Standardization ApplyToExtremes(ReadOnlySpan<double> values, Span<double> z)
    {
        double first = values[0], spread = new Deviations(values).From(first).Mean();
        if (!double.IsNormal(spread)) return new Standardization(first, 0);
        double unit = Math.ScaleB(1, Math.ILogB(spread));
        VectorMath.Rescale(values, 0, 1 / unit, z);
        var scaled = Apply(z[..values.Length], z);
        return new Standardization(scaled.Mean * unit, scaled.Deviation * unit);
    }
}
