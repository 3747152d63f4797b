using System.Runtime.CompilerServices;
using OrleansVif.Kernels;

namespace OrleansVif.Robust;

/// <summary>
/// The Huber fit of the response on one standardized term, with the MAD of its own residuals as the scale.
/// These three numbers are enough to rebuild its weights.
/// </summary>
internal readonly record struct MarginalFit(double Intercept, double Slope, double Scale)
{
    private const double Tolerance = 1e-7;
    private const int MostNewtonSteps = 40;
    private const int MostReweightings = 300;

    /// <summary>
    /// Solves the Huber equations. They are piecewise linear, so Newton's method needs three or four steps.
    /// Where it fails, as when all rows of a rare dummy lie beyond the cutoff, plain reweighting starts over.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    public static MarginalFit Solve(ReadOnlySpan<double> z, CentredResponse response, OrderStatistics order)
    {
        bool isSolved = TrySolve(z, response, order, newton: true, out var fit);
        if (!isSolved) TrySolve(z, response, order, newton: false, out fit);
        return fit;
    }

    /// <summary>
    /// Writes √w∘z with this fit's Huber weights w on the rows of the centred response <paramref name="y"/>, and
    /// returns Σw.
    /// </summary>
    public double Weigh(ReadOnlySpan<double> z, ReadOnlySpan<double> y, Span<double> weighted) =>
        WeightKernels.WeighByHuber(y, z, Intercept, Slope, Tuning.Huber * Scale, weighted);

    [MethodImpl(Lanes.Hot)]
    private static bool TrySolve(
        ReadOnlySpan<double> z, CentredResponse response, OrderStatistics order, bool newton, out MarginalFit fit)
    {
        // Start from the location fit. Most terms are noise, and barely move it.
        ReadOnlySpan<double> y = response.Y;
        double a = 0, b = 0, lastStep = double.PositiveInfinity;
        var spread = response.Spread;
        fit = new MarginalFit(a, b, spread.Scale);
        for (int i = 0, setbacks = 0; i < (newton ? MostNewtonSteps : MostReweightings); i++)
        {
            var sums = WeightKernels.HuberEquations(y, z, a, b, Tuning.Huber * spread.Scale, newton);
            double determinant = (sums.H * sums.HZZ) - (sums.HZ * sums.HZ);
            if (!(determinant > (newton ? 1e-6 : 1e-14) * sums.H * sums.HZZ)) return false;

            double da = ((sums.HZZ * sums.Psi) - (sums.HZ * sums.PsiZ)) / determinant;
            double db = ((sums.H * sums.PsiZ) - (sums.HZ * sums.Psi)) / determinant;
            a += da;
            b += db;
            fit = new MarginalFit(a, b, spread.Scale);

            // The scale does not depend on the intercept, so a small Newton step leaves no error in it to speak of.
            double step = Math.Max(Math.Abs(db), Math.Abs(da) * (newton ? 0.01 : 1));
            if (step <= Tolerance * spread.Scale || response.Rule.IsExact(spread.Scale)) return true;
            if (newton && step >= lastStep) setbacks++;
            if (setbacks > 1) return false;
            lastStep = step;
            spread = response.Rule.Measure(new Deviations(y, b, z), order, spread, db);
        }

        return false;
    }
}
