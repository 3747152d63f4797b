using OrleansVif.Kernels;

namespace OrleansVif.Robust;

/// <summary>
/// Says whether residuals could be normal. Unequal variances and skewed errors both show as a heavy tail.
/// </summary>
internal static class ResidualShape
{
    /// <summary>The tail, in scales. Beyond its end residuals are gross outliers, which no robust fit heeds.</summary>
    private const double TailStart = 2.5, TailEnd = 7;

    /// <summary>The share of a normal sample in the tail.</summary>
    private const double NormalTail = 0.01242;

    /// <summary>The standard errors by which the tail may exceed that.</summary>
    private const double Evidence = 2;

    public static bool LooksNormal(ReadOnlySpan<double> residuals, double scale)
    {
        var values = new Deviations(residuals);
        int heeded = values.CountAround(0, TailEnd * scale);
        int tail = heeded - values.CountAround(0, TailStart * scale);
        double expected = NormalTail * heeded;
        return tail <= expected + (Evidence * Math.Sqrt(expected));
    }
}
