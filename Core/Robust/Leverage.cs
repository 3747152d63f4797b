using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using OrleansVif.Kernels;

namespace OrleansVif.Robust;

/// <summary>
/// Finds rows that are far out in several terms at once, though wild in none. It looks at the covariates alone, so
/// tests on the remaining rows keep their level.
/// </summary>
internal static class Leverage
{
    /// <summary>The share of normal rows that lies beyond the cut.</summary>
    private const double Tail = 0.01;

    /// <summary>
    /// Rows are trimmed only if their count beyond the cut is this many standard errors above what normal data gives.
    /// </summary>
    private const double Evidence = 3;

    /// <summary>
    /// The largest ratio between the distances from the median to the first and the last decile. It is 1 for a normal.
    /// </summary>
    private const double MostSkew = 1.3;

    /// <summary>
    /// The largest ratio of the range between those deciles to that between the quartiles. It is 1.9 for a normal.
    /// </summary>
    private const double MostTailWeight = 2.2;

    private const int Rounds = 3;
    private const int FewestRowsPerColumn = 20;

    /// <summary>
    /// Marks with 1 the rows that have a large robust Mahalanobis distance, or returns null if chance explains their
    /// number.
    /// </summary>
    /// <param name="columns">Ones, and then the terms.</param>
    /// <param name="mask">1 for the rows to look at.</param>
    public static Vec? FarRows(Vec[] columns, Vec mask)
    {
        int k = columns.Length - 1;
        double n = VectorMath.Dot(mask, mask);
        if (k == 0 || n < FewestRowsPerColumn * columns.Length) return null;

        double cut = ChiSquared.InvCDF(k, 1 - Tail), shrinkage = 1, count = 0;
        Vec far = Vec.Filled(mask.Length, 0), core = new(mask.Length);
        for (int round = 0; round < Rounds; round++)
        {
            // With m rows in the core, a row's hat value is (1 + its squared distance) / m.
            VectorMath.SubtractScaled(mask, 1, far, core);
            far = new HatValues(LeastSquares.FitQuickly(columns, core, core).R).Of(columns);
            VectorMath.ReplaceOutside(far, 0, (1 + (cut / shrinkage)) / (n - count), -1, far);
            VectorMath.Indicate(far, -1, far);
            VectorMath.Multiply(far, mask, far);
            count = VectorMath.Dot(far, far);

            // The far rows inflate the first covariance and so hide some of their kind. That round asks for less
            // evidence.
            if (count < (n * Tail) + ((round == 0 ? 1 : Evidence) * Math.Sqrt(n * Tail))) return null;

            // Trimming a normal sample shrinks its covariance by this factor.
            shrinkage = SpecialFunctions.GammaLowerRegularized((k / 2.0) + 1, cut / 2) / (1 - Tail);
        }

        return far;
    }

    /// <summary>Whether a term is near enough to normal for a Mahalanobis distance to mean something.</summary>
    public static bool IsBellShaped(ReadOnlySpan<double> raw, double median, OrderStatistics order)
    {
        var values = new Deviations(raw);
        double firstDecile = order.Quantile(values, 0.1, Guess.None);
        double lastDecile = order.Quantile(values, 0.9, Guess.None);
        double below = median - firstDecile;
        double above = lastDecile - median;
        if (below >= MostSkew * above || above >= MostSkew * below) return false;

        double quartileRange = order.Quantile(values, 0.75, Guess.None) - order.Quantile(values, 0.25, Guess.None);
        return lastDecile - firstDecile < MostTailWeight * quartileRange;
    }
}
