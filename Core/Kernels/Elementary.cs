namespace OrleansVif.Kernels;

/// <summary>
/// exp and log to within a few units in the last place. The platform's differ between CPUs and systems in that place,
/// and these use only arithmetic that does not.
/// </summary>
internal static class Elementary
{
    /// <summary>ln 2 in two parts. The first has so few bits that its multiples are exact.</summary>
    private const double Ln2High = 0.693145751953125, Ln2Low = 1.4286068203094172e-6;

    private const int FractionBits = 52, ExponentBias = 1023;

    /// <summary>eˣ, for |x| up to 700.</summary>
    public static double Exp(double x)
    {
        double k = Math.Round(x * 1.4426950408889634);
        double r = x - (k * Ln2High) - (k * Ln2Low), r2 = r * r, r4 = r2 * r2;

        // Taylor's series from its third term on, in short chains that the CPU can overlap.
        double low = (1.0 / 2) + (r * (1.0 / 6)) + (r2 * ((1.0 / 24) + (r * (1.0 / 120))));
        double middle = (1.0 / 720) + (r * (1.0 / 5040)) + (r2 * ((1.0 / 40_320) + (r * (1.0 / 362_880))));
        double high = (1.0 / 3_628_800) + (r * (1.0 / 39_916_800))
            + (r2 * ((1.0 / 479_001_600) + (r * (1.0 / 6_227_020_800))));
        double series = 1 + (r + (r2 * (low + (r4 * (middle + (r4 * high))))));
        return series * BitConverter.Int64BitsToDouble(((long)k + ExponentBias) << FractionBits);
    }

    /// <summary>ln x, for a finite x above 0.</summary>
    public static double Log(double x)
    {
        int exponent = Math.ILogB(x);
        double fraction = Math.ScaleB(x, -exponent);
        if (fraction > 1.4142135623730951)
        {
            fraction /= 2;
            exponent++;
        }

        return (exponent * Ln2High) + (TwiceAtanh((fraction - 1) / (fraction + 1)) + (exponent * Ln2Low));
    }

    /// <summary>ln(1 + x), with all its digits for a small x.</summary>
    public static double LogOnePlus(double x) => Math.Abs(x) < 0.25 ? TwiceAtanh(x / (2 + x)) : Log(1 + x);

    /// <summary>For |s| up to 0.18.</summary>
    private static double TwiceAtanh(double s)
    {
        ReadOnlySpan<double> reciprocals =
            [1.0 / 21, 1.0 / 19, 1.0 / 17, 1.0 / 15, 1.0 / 13, 1.0 / 11, 1.0 / 9, 1.0 / 7, 1.0 / 5, 1.0 / 3];
        double square = s * s, sum = 0;
        foreach (double reciprocal in reciprocals) sum = (sum + reciprocal) * square;
        return 2 * (s + (s * sum));
    }
}
