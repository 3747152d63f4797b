using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static OrleansVif.Kernels.Lanes;

namespace OrleansVif.Kernels;

/// <summary>
/// The Huber equations of a line (Σψ, Σψz) and the matrix of a step towards their root (Σh, Σhz, Σhz²).
/// </summary>
internal readonly record struct HuberSums(double Psi, double PsiZ, double H, double HZ, double HZZ);

/// <summary>
/// Passes over residuals that apply Huber or Tukey weights. A cutoff is c times the scale. No input may be NaN.
/// </summary>
internal static class WeightKernels
{
    /// <summary>
    /// Sums over r = y − a − b·z, with ψ = r clipped at the cutoff. For a Newton step h is 1 inside the cutoff
    /// and 0 outside. For a reweighting step h is the Huber weight.
    /// </summary>
    [MethodImpl(Hot)]
    public static HuberSums HuberEquations(
        ReadOnlySpan<double> y, ReadOnlySpan<double> z, double a, double b, double cutoff, bool newton)
    {
        z = z[..y.Length];
        Vector512<double> intercept = All(a), slope = All(b), top = All(cutoff), bottom = All(-cutoff), one = All(1);
        Vector512<double> psis = default, psiZs = default, hs = default, hZs = default, hZZs = default;
        int i = 0;
        for (; i <= y.Length - Width; i += Width)
        {
            var x = Load(z, i);
            var r = Load(y, i) - intercept - (slope * x);
            var psi = Vector512.MinNative(Vector512.MaxNative(r, bottom), top);
            var h = newton ? Vector512.Equals(psi, r) & one : top / Vector512.MaxNative(Vector512.Abs(r), top);
            var hz = h * x;
            psis += psi;
            psiZs += psi * x;
            hs += h;
            hZs += hz;
            hZZs += hz * x;
        }

        double sumPsi = Total(psis), sumPsiZ = Total(psiZs), sumH = Total(hs), sumHZ = Total(hZs), sumHZZ = Total(hZZs);
        for (; i < y.Length; i++)
        {
            double r = y[i] - a - (b * z[i]), psi = double.MinNative(double.MaxNative(r, -cutoff), cutoff);
            double h = newton ? (psi == r ? 1 : 0) : Huber(r, cutoff);
            sumPsi += psi;
            sumPsiZ += psi * z[i];
            sumH += h;
            sumHZ += h * z[i];
            sumHZZ += h * z[i] * z[i];
        }

        return new HuberSums(sumPsi, sumPsiZ, sumH, sumHZ, sumHZZ);
    }

    /// <summary>Writes √w∘z, with w the Huber weights of y − a − b·z, and returns Σw.</summary>
    [MethodImpl(Hot)]
    public static double WeighByHuber(
        ReadOnlySpan<double> y, ReadOnlySpan<double> z, double a, double b, double cutoff, Span<double> weighted)
    {
        z = z[..y.Length];
        weighted = weighted[..y.Length];
        Vector512<double> intercept = All(a), slope = All(b), top = All(cutoff), sums = default;
        int i = 0;
        for (; i <= y.Length - Width; i += Width)
        {
            var x = Load(z, i);
            var w = top / Vector512.MaxNative(Vector512.Abs(Load(y, i) - intercept - (slope * x)), top);
            sums += w;
            Store(weighted, i, Vector512.Sqrt(w) * x);
        }

        double sum = Total(sums);
        for (; i < y.Length; i++)
        {
            double w = Huber(y[i] - a - (b * z[i]), cutoff);
            sum += w;
            weighted[i] = Math.Sqrt(w) * z[i];
        }

        return sum;
    }

    /// <summary>Writes the square roots of the Huber weights of the residuals.</summary>
    [MethodImpl(Hot)]
    public static void HuberSqrtWeights(ReadOnlySpan<double> residuals, double cutoff, Span<double> sqrtWeights)
    {
        sqrtWeights = sqrtWeights[..residuals.Length];
        var top = All(cutoff);
        int i = 0;
        for (; i <= residuals.Length - Width; i += Width)
            Store(sqrtWeights, i, Vector512.Sqrt(top / Vector512.MaxNative(Vector512.Abs(Load(residuals, i)), top)));
        for (; i < residuals.Length; i++) sqrtWeights[i] = Math.Sqrt(Huber(residuals[i], cutoff));
    }

    /// <summary>
    /// Writes the square roots of the Tukey weights of the residuals: 1 − (r/cutoff)², or 0 beyond the cutoff.
    /// </summary>
    [MethodImpl(Hot)]
    public static void TukeySqrtWeights(ReadOnlySpan<double> residuals, double cutoff, Span<double> sqrtWeights)
    {
        sqrtWeights = sqrtWeights[..residuals.Length];
        double inverse = 1 / cutoff;
        int i = 0;
        for (; i <= residuals.Length - Width; i += Width)
        {
            var u = Load(residuals, i) * All(inverse);
            Store(sqrtWeights, i, Vector512.MaxNative(All(1) - (u * u), Vector512<double>.Zero));
        }

        for (; i < residuals.Length; i++) sqrtWeights[i] = TukeySqrtWeight(residuals[i] * inverse);
    }

    /// <summary>The Huber weight of one residual.</summary>
    [MethodImpl(Inline)]
    public static double Huber(double residual, double cutoff) => cutoff / double.MaxNative(Math.Abs(residual), cutoff);

    /// <summary>The square root of the Tukey weight of a residual that is <paramref name="u"/> cutoffs long.</summary>
    [MethodImpl(Inline)]
    public static double TukeySqrtWeight(double u) => Math.Max(1 - (u * u), 0);
}
