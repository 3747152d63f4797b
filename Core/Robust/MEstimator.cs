using OrleansVif.Kernels;

namespace OrleansVif.Robust;

/// <summary>A regression fit. The weights are those of the residuals and scale given.</summary>
/// <param name="Coefficients">One for each column.</param>
/// <param name="Residuals">y − Xβ.</param>
/// <param name="Roots">The square roots of the weights.</param>
/// <param name="Scale">The scale of the residuals.</param>
/// <param name="Converged">Whether the iteration settled.</param>
internal sealed record MFit(double[] Coefficients, Vec Residuals, Vec Roots, double Scale, bool Converged);

/// <summary>Huber and Tukey regression by iterated reweighting, with the scale estimated anew at every step.</summary>
internal sealed class MEstimator(Vec[] columns, Vec y, ScaleRule rule, OrderStatistics order, CancellationToken cancellation)
{
    private const int MostSteps = 500;

    /// <summary>The iteration ends when the fitted values move by less than this share of the scale.</summary>
    public double Tolerance { get; init; } = 1e-9;

    /// <summary>The derivative of ψ at the standardized residual <paramref name="u"/>.</summary>
    public static double PsiSlope(Refit kind, double u)
    {
        if (kind == Refit.Huber) return Math.Abs(u) <= Tuning.Huber ? 1 : 0;
        double square = u * u / (Tuning.Tukey * Tuning.Tukey);
        return square < 1 ? (1 - square) * (1 - (5 * square)) : 0;
    }

    /// <summary>Writes the square roots of the weights that a kind of fit gives to residuals.</summary>
    public static void Weigh(Refit kind, ReadOnlySpan<double> residuals, double scale, Span<double> roots)
    {
        if (kind == Refit.Tukey) WeightKernels.TukeyRoots(residuals, Tuning.Tukey * scale, roots);
        else if (kind == Refit.Huber) WeightKernels.HuberRoots(residuals, Tuning.Huber * scale, roots);
        else roots.Fill(1);
    }

    public MFit Fit(Refit kind, ReadOnlySpan<double> start)
    {
        double[] beta = start.ToArray();
        Vec residuals = new(y.Length), roots = new(y.Length), moved = new(y.Length);
        VectorMath.Residuals(y, columns, beta, residuals);
        double change = double.PositiveInfinity;
        for (int step = 0; ; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            double scale = rule.AboutZero(residuals, order);
            Weigh(kind, residuals, scale, roots);
            if (change <= Math.Max(Tolerance * scale, 1e-3 * rule.Floor) || step == MostSteps)
                return new MFit(beta, residuals, roots, scale, change <= 1e-4 * scale || rule.IsExact(scale));

            // Solving for the change leaves a coefficient alone when all the rows that determine it have weight 0.
            double[] delta = LeastSquares.Fit(columns, roots, residuals).Coefficients;
            VectorMath.SubtractScaled(beta, -1, delta, beta);
            VectorMath.Residuals(y, columns, beta, moved);
            change = new Deviations(moved, 1, residuals).From(0).Mean();
            (residuals, moved) = (moved, residuals);
        }
    }
}
