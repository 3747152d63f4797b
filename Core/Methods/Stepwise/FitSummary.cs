using OrleansVif.Families;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Stepwise;

/// <summary>A robust fit of any family, as the least-squares problem that the search and the shards see.</summary>
internal sealed record FitSummary
{
    /// <summary>From this many terms on, a fit costs enough to be worth some economies.</summary>
    public const int ManyTerms = 16;

    private const double LinearTolerance = 1e-5, GeneralTolerance = 1e-3;

    /// <summary>
    /// Where the errors allow it, Tukey's c goes from 4.685 to 7, and the efficiency at the normal from 95% to 99%.
    /// </summary>
    private const double Widening = 1.5;

    /// <summary>The intercept, and then a slope for each term.</summary>
    public required double[] Coefficients { get; init; }

    /// <summary>The projection on the weighted terms. A row that is left out has the weight 0.</summary>
    public required Projection Projection { get; init; }

    /// <summary>√w∘r over √v, on all rows.</summary>
    public required Vec Residuals { get; init; }

    /// <summary>√v, for v = ψᵀψ / Σw · n / (n − |S| − 1).</summary>
    public required double Noise { get; init; }

    /// <summary>Σψ′ / Σw, which makes a Wald statistic of a weighted least-squares one.</summary>
    public required double Slope { get; init; }

    /// <summary>The scale of the residuals, or the nuisance number of another family.</summary>
    public required double Scale { get; init; }

    public required bool IsExact { get; init; }

    /// <summary>Whether nothing speaks against independent normal errors of one variance, but gross outliers.</summary>
    public bool IsPlain { get; init; }

    /// <summary>In a linear fit, the rows whose residual lies beyond 4.685 scales.</summary>
    public int Rejected { get; init; }

    /// <summary>In a linear fit, r on its rows.</summary>
    public Vec RawResiduals { get; init; } = Vec.Empty;

    /// <summary>Fits the columns <paramref name="x"/> on some rows, which a mask has a 1 for.</summary>
    public static FitSummary Of(SelectionContext context, Vec[] x, Vec mask, long[] rows, Refit kind) =>
        context.IsGeneral ? General(context, x, mask, rows.Length, kind) : Linear(context, x, mask, rows, kind);

    /// <summary>The fit of any family that the search uses. A weak prior keeps it finite.</summary>
    public static GeneralFit FitGeneral(SelectionContext context, Vec[] x, Observations data, PsiKind psi)
    {
        var estimator = new GeneralEstimator(x, data, context.Reader.Order, context.Cancellation)
        {
            Tolerance = GeneralTolerance,
        };
        return estimator.Fit(psi, GeneralEstimator.WeakPrior);
    }

    private static FitSummary Linear(SelectionContext context, Vec[] x, Vec mask, long[] rows, Refit kind)
    {
        var (y, rule) = (context.Response.Y, context.Response.Rule);
        int unused = context.Rows - rows.Length;
        var estimator = new MEstimator(x, y, rule, context.Reader.Order, context.Cancellation)
        {
            Tolerance = LinearTolerance,
            Solver = LeastSquares.FitQuickly,
            TakesShortcuts = x.Length > ManyTerms,
            Mask = unused > 0 ? mask : null,
        };
        var fit = estimator.Fit(kind);
        int rejected = fit.SqrtWeights.Span.Count(0.0) - unused;
        if (kind == Refit.Tukey) fit = estimator.Widen(fit, Widening);

        var sums = MEstimator.SumPsi(kind, fit);
        double weight = VectorMath.Dot(fit.SqrtWeights, fit.SqrtWeights);
        double noise = Math.Max(Math.Sqrt(sums.Squares / weight * rows.Length / (rows.Length - x.Length)), rule.Floor);
        var raw = unused > 0 ? Projection.Take(fit.Residuals, rows) : fit.Residuals;
        var residuals = unused > 0 ? fit.Residuals : Vec.ToFill(context.Rows);
        VectorMath.Multiply(fit.SqrtWeights, fit.Residuals, residuals);
        VectorMath.Rescale(residuals, 0, 1 / noise, residuals);
        return new FitSummary
        {
            Coefficients = fit.Coefficients,
            Projection = new Projection(fit.SqrtWeights, LeastSquares.FitQuickly(x, fit.SqrtWeights, y).R, x),
            Residuals = residuals,
            Noise = noise,
            Slope = Math.Max(sums.Slopes / weight, 0),
            Scale = fit.Scale,
            IsExact = rule.IsExact(fit.Scale),
            IsPlain = context.Design.Subjects is null && ResidualShape.LooksNormal(raw, fit.Scale),
            Rejected = rejected,
            RawResiduals = raw,
        };
    }

    private static FitSummary General(SelectionContext context, Vec[] x, Vec mask, int count, Refit kind)
    {
        var psi = kind == Refit.Tukey ? PsiKind.Redescending : PsiKind.Clipped;
        var fit = FitGeneral(context, x, context.Observations().Within(mask), psi);
        var rows = fit.Rows();
        var (sqrtWeights, residuals, slopes, variances) = rows;

        // A fit that nearly separates the classes leaves less than their own variance.
        double squares = rows.Squares() * count / (count - x.Length);
        bool hasKnownVariance = !context.IsGaussian && context.Design.Weights is null;
        if (hasKnownVariance) squares = Math.Max(squares, VectorMath.Moments(variances, 0).Sum / 2);
        double weight = VectorMath.Dot(sqrtWeights, sqrtWeights);
        double noise = Math.Max(Math.Sqrt(squares / weight), context.Response.Rule.Floor);

        // The prior leaves the residuals a trace of the model, which a nearly collinear candidate would magnify.
        var projection = new Projection(sqrtWeights, LeastSquares.FitQuickly(x, sqrtWeights, residuals).R, x);
        projection.Residualize(residuals, new double[2 * x.Length]);
        VectorMath.Rescale(residuals, 0, 1 / noise, residuals);
        return new FitSummary
        {
            Coefficients = fit.Coefficients,
            Projection = projection,
            Residuals = residuals,
            Noise = noise,
            Slope = Math.Max(VectorMath.Moments(slopes, 0).Sum / weight, 0),
            Scale = fit.Nuisance,
            IsExact = context.IsGaussian && context.Response.Rule.IsExact(fit.Nuisance),
        };
    }
}
