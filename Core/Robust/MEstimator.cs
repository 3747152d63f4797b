using System.Runtime.CompilerServices;
using OrleansVif.Kernels;

namespace OrleansVif.Robust;

/// <summary>A regression fit. The weights are those of the residuals and scale given.</summary>
/// <param name="Coefficients">One for each column.</param>
/// <param name="Residuals">y − Xβ.</param>
/// <param name="SqrtWeights">The square roots of the weights.</param>
/// <param name="Scale">The scale of the residuals.</param>
/// <param name="Converged">Whether the iteration settled.</param>
internal sealed record MFit(double[] Coefficients, Vec Residuals, Vec SqrtWeights, double Scale, bool Converged);

/// <summary>Σψ², Σψ′ and Σψ′² over a robust fit, with ψ = w∘r.</summary>
internal readonly record struct PsiSums(double Squares, double Slopes, double SlopeSquares);

/// <summary>
/// Least-squares, Huber and Tukey regression. The robust fits estimate their scale anew at every step.
/// </summary>
/// <param name="columns">X, whose first column is all ones.</param>
/// <param name="y">The response.</param>
/// <param name="rule">How scale is measured.</param>
/// <param name="order">Work space for medians.</param>
/// <param name="cancellation">Stops an iteration.</param>
internal sealed class MEstimator(
    Vec[] columns, Vec y, ScaleRule rule, OrderStatistics order, CancellationToken cancellation)
{
    private const int MostSteps = 500;

    /// <summary>
    /// About 1 over the mean of ψ′, which makes a quick step nearly Newton's. Any factor below 2 descends.
    /// </summary>
    private const double Lengthening = 1.25;

    private readonly int _unused;
    private (TriangularFactor R, double[] Coefficients)? _leastSquares;

    /// <summary>The R factor of the unweighted columns.</summary>
    public TriangularFactor R => Start.R;

    /// <summary>The iteration ends when the fitted values move by less than this share of the scale.</summary>
    public double Tolerance { get; init; } = 1e-9;

    public LeastSquaresSolver Solver { get; init; } = LeastSquares.Fit;

    /// <summary>Whether slow reweighting takes <see cref="Shortcuts"/>.</summary>
    public bool TakesShortcuts { get; init; }

    /// <summary>
    /// 1 for the rows of a robust fit and 0 for the others, if there are any. Those get the residual and the weight 0.
    /// </summary>
    public Vec? Mask
    {
        get;
        init
        {
            field = value;
            _unused = value?.Span.Count(0.0) ?? 0;
        }
    }

    private (TriangularFactor R, double[] Coefficients) Start =>
        _leastSquares ??= Solver(columns, Mask ?? columns[0], y);

    [MethodImpl(Lanes.Hot)]
    public static PsiSums SumPsi(Refit kind, MFit fit)
    {
        double squares = 0, slopes = 0, slopeSquares = 0;
        ReadOnlySpan<double> residuals = fit.Residuals, sqrtWeights = fit.SqrtWeights;
        for (int i = 0; i < residuals.Length; i++)
        {
            double sqrtWeight = sqrtWeights[i];
            double psi = residuals[i] * sqrtWeight * sqrtWeight;
            double slope = Slope(kind, sqrtWeight);
            squares += psi * psi;
            slopes += slope;
            slopeSquares += slope * slope;
        }

        return new PsiSums(squares, slopes, slopeSquares);
    }

    /// <summary>ψ′ for each row, from the square root of its weight.</summary>
    public static Vec Slopes(Refit kind, ReadOnlySpan<double> sqrtWeights)
    {
        var slopes = Vec.ToFill(sqrtWeights.Length);
        Span<double> values = slopes;
        for (int i = 0; i < sqrtWeights.Length; i++) values[i] = Slope(kind, sqrtWeights[i]);
        return slopes;
    }

    /// <summary>Writes the square roots of the weights that a kind of fit gives to residuals.</summary>
    public static void Weigh(Refit kind, ReadOnlySpan<double> residuals, double scale, Span<double> sqrtWeights)
    {
        if (kind == Refit.Tukey) WeightKernels.TukeySqrtWeights(residuals, Tuning.Tukey * scale, sqrtWeights);
        else if (kind == Refit.Huber) WeightKernels.HuberSqrtWeights(residuals, Tuning.Huber * scale, sqrtWeights);
        else sqrtWeights.Fill(1);
    }

    /// <summary>Huber's fit starts from least squares, and Tukey's from Huber's.</summary>
    public MFit Fit(Refit kind)
    {
        if (kind == Refit.Ls) return Unweighted(Start.Coefficients);
        if (kind == Refit.Huber) return Iterate(kind, StartAt(Start.Coefficients), Tolerance);
        var huber = Iterate(Refit.Huber, StartAt(Start.Coefficients), Math.Max(Tolerance, 1e-3));
        return Iterate(kind, huber, Tolerance);
    }

    /// <summary>Given coefficients as a fit with all weights 1.</summary>
    public MFit Unweighted(double[] beta)
    {
        var residuals = Vec.ToFill(y.Length);
        VectorMath.Residuals(y, columns, beta, residuals);
        double scale = Math.Sqrt(VectorMath.Dot(residuals, residuals) / Math.Max(y.Length - columns.Length, 1));
        return new MFit(beta, residuals, columns[0], scale, Converged: true);
    }

    public MFit Fit(Refit kind, ReadOnlySpan<double> start) => Iterate(kind, StartAt(start), Tolerance);

    /// <summary>
    /// Goes on from a Tukey fit with the cutoff <paramref name="widening"/> times as far out, if the residuals say that
    /// this is more efficient: if it lowers Σψ² / (Σψ′)², to which the variance of the estimate is proportional. That
    /// uses <paramref name="fit"/> up.
    /// </summary>
    public MFit Widen(MFit fit, double widening)
    {
        var sqrtWeights = Vec.ToFill(y.Length);
        WeighRows(Refit.Tukey, fit.Residuals, widening * fit.Scale, sqrtWeights);
        var narrow = SumPsi(Refit.Tukey, fit);
        var wide = SumPsi(Refit.Tukey, fit with { SqrtWeights = sqrtWeights });
        bool isMoreEfficient = Math.Sqrt(wide.Squares) * narrow.Slopes < Math.Sqrt(narrow.Squares) * wide.Slopes;
        return isMoreEfficient ? Iterate(Refit.Tukey, fit, Tolerance, widening) : fit;
    }

    /// <summary>
    /// For Tukey, √w = 1 − u² and ψ′ = (1 − u²)(1 − 5u²). For the others ψ′ is 1 at full weight, and else 0.
    /// </summary>
    [MethodImpl(Lanes.Inline)]
    public static double Slope(Refit kind, double sqrtWeight) =>
        kind == Refit.Tukey ? sqrtWeight * ((5 * sqrtWeight) - 4) : Math.Floor(sqrtWeight);

    /// <summary>Coefficients and their residuals, with room for weights.</summary>
    private MFit StartAt(ReadOnlySpan<double> beta)
    {
        var start = new MFit(beta.ToArray(), Vec.ToFill(y.Length), Vec.ToFill(y.Length), double.NaN, false);
        Update(start.Coefficients, start.Residuals);
        return start;
    }

    private void Update(double[] beta, Vec residuals)
    {
        VectorMath.Residuals(y, columns, beta, residuals);
        if (Mask is not null) VectorMath.Multiply(residuals, Mask, residuals);
    }

    private void WeighRows(Refit kind, Vec residuals, double scale, Vec sqrtWeights)
    {
        Weigh(kind, residuals, scale, sqrtWeights);
        if (Mask is not null) VectorMath.Multiply(sqrtWeights, Mask, sqrtWeights);
    }

    /// <summary>
    /// Goes on from a fit, in its memory.
    /// Each step solves XᵀWX δ = XᵀW r. No weight exceeds 1, so a multiple of XᵀX may stand in for XᵀWX: the solution
    /// is the same, and nothing needs factoring. Once that converges slowly, the steps use XᵀWX itself.
    /// </summary>
    private MFit Iterate(Refit kind, MFit start, double tolerance, double widening = 1)
    {
        var (beta, residuals, sqrtWeights, _, _) = start;
        double change = double.PositiveInfinity, before = double.PositiveInfinity, scale = double.PositiveInfinity;
        var shortcuts = TakesShortcuts ? new Shortcuts() : null;
        for (int step = 0, slowSteps = 0; ; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            scale = rule.AboutZero(residuals, _unused, order, scale, change);
            if (change > 0.6 * before) slowSteps++;
            bool isDone = change <= Math.Max(tolerance * scale, 1e-3 * rule.Floor) || step == MostSteps;
            bool factors = slowSteps >= 2 && shortcuts?.Factor is null;
            if (isDone || factors) WeighRows(kind, residuals, widening * scale, sqrtWeights);
            if (isDone)
                return new MFit(beta, residuals, sqrtWeights, scale, change <= 1e-4 * scale || rule.IsExact(scale));

            // Solving for the change leaves a coefficient alone when all the rows that determine it have weight 0.
            double[] delta;
            if (factors)
            {
                (var factor, delta) = Solver(columns, sqrtWeights, residuals);
                shortcuts?.Renew(factor);
            }
            else
            {
                var factor = shortcuts?.Factor;
                delta = Step(kind, residuals, widening * scale, factor ?? R, factor is null ? Lengthening : 1);
            }

            double length = shortcuts?.Factor is null ? 1 : shortcuts.Lengthening(delta);
            VectorMath.SubtractScaled(beta, -length, delta, beta);
            Update(beta, residuals);
            before = change;
            change = Math.Max(length, 1) * R.Length(delta) / Math.Sqrt(y.Length - _unused);
        }
    }

    /// <summary>(RᵀR)⁻¹Xᵀψ, lengthened, in one pass over the rows.</summary>
    private double[] Step(Refit kind, Vec residuals, double scale, TriangularFactor r, double lengthening)
    {
        double[] delta = new double[columns.Length];
        double[][] parts = Segments.Map(
            y.Length, (first, rows) => Equations(kind, residuals.Span.Slice(first, rows), scale, first));
        foreach (double[] part in parts) VectorMath.SubtractScaled(delta, -lengthening, part, delta);
        r.SolveTransposed(delta);
        r.Solve(delta);
        return delta;
    }

    /// <summary>Xᵀψ over the rows from <paramref name="first"/> on.</summary>
    private double[] Equations(Refit kind, ReadOnlySpan<double> residuals, double scale, int first)
    {
        double[] sums = new double[columns.Length], products = new double[columns.Length];
        Span<double> room = stackalloc double[VectorMath.Stretch];
        for (int start = 0; start < residuals.Length; start += room.Length)
        {
            var r = residuals.Slice(start, Math.Min(room.Length, residuals.Length - start));
            var psi = room[..r.Length];
            Weigh(kind, r, scale, psi);
            VectorMath.Multiply(psi, psi, psi);
            VectorMath.Multiply(psi, r, psi);
            VectorMath.Dots(psi, columns, products, first + start);
            VectorMath.SubtractScaled(sums, -1, products, sums);
        }

        return sums;
    }
}
