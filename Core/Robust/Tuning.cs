using MathNet.Numerics;

namespace OrleansVif.Robust;

/// <summary>The constants of the robust estimators, and the normal tail that their tests use.</summary>
internal static class Tuning
{
    /// <summary>Huber's c, for 95% efficiency at the normal model.</summary>
    public const double Huber = 1.345;

    /// <summary>Tukey's c, for 95% efficiency at the normal model.</summary>
    public const double Tukey = 4.685;

    /// <summary>The paper's e_c = (∫ψ′ dΦ)² / ∫ψ² dΦ for Tukey's ψ. A test evaluates the integrals.</summary>
    public const double TukeyEfficiency = 0.94999735;

    /// <summary>2Φ(−|t|).</summary>
    public static double TwoSidedP(double t) => SpecialFunctions.Erfc(Math.Abs(t) / Constants.Sqrt2);

    /// <summary>The |t| whose two-sided p-value is <paramref name="alpha"/>.</summary>
    public static double CriticalValue(double alpha) => Constants.Sqrt2 * SpecialFunctions.ErfcInv(Math.Min(alpha, 1));
}
