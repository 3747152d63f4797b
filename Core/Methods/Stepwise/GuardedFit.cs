using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Stepwise;

/// <summary>
/// The M-estimate on one set of terms, without the rows that are wild or far out in them. It depends on that set alone.
/// </summary>
internal sealed class GuardedFit
{
    private const double Tolerance = 1e-5;

    /// <summary>
    /// Where the errors allow it, Tukey's c goes from 4.685 to 7, and the efficiency at the normal from 95% to 99%.
    /// </summary>
    private const double Widening = 1.5;

    private readonly MFit _fit;

    private GuardedFit(SelectionContext context, GuardedTerm[] terms, Vec ones, long[] rows, Refit kind)
    {
        Terms = terms;
        Rows = rows;
        Vec[] x = [ones, .. terms.Select(term => term.Z)];
        var rule = context.Response.Rule;
        bool all = rows.Length == context.Rows;
        Vec[] fitted = all ? x : [.. x.Select(column => Projection.Take(column, rows))];
        var y = all ? context.Response.Y : Projection.Take(context.Response.Y, rows);
        var estimator = new MEstimator(fitted, y, rule, context.Reader.Order, context.Cancellation)
        {
            Tolerance = Tolerance,
        };
        _fit = estimator.Fit(kind);
        Rejected = _fit.SqrtWeights.Span.Count(0.0);
        if (kind == Refit.Tukey) _fit = estimator.Widen(_fit, Widening);
        IsExact = rule.IsExact(_fit.Scale);
        IsPlain = context.Design.Subjects is null && ResidualShape.LooksNormal(_fit.Residuals, _fit.Scale);

        var sums = MEstimator.SumPsi(kind, _fit);
        double weight = VectorMath.Dot(_fit.SqrtWeights, _fit.SqrtWeights);
        Noise = Math.Max(Math.Sqrt(sums.Squares / weight * rows.Length / (rows.Length - x.Length)), rule.Floor);
        Slope = Math.Max(sums.Slopes / weight, 0);

        var sqrtWeights = Vec.Filled(context.Rows, 0);
        Residuals = Vec.Filled(context.Rows, 0);
        SpreadOverAllRows(sqrtWeights, Residuals);
        Projection = new Projection(sqrtWeights, LeastSquares.Fit(fitted, _fit.SqrtWeights, y).R, x);
    }

    public GuardedTerm[] Terms { get; }

    /// <summary>The rows in the fit.</summary>
    public long[] Rows { get; }

    public bool IsExact { get; }

    /// <summary>
    /// Whether nothing speaks against independent normal errors of one variance, apart from gross outliers.
    /// </summary>
    public bool IsPlain { get; }

    /// <summary>The rows in the fit whose residual lies beyond 4.685 scales.</summary>
    public int Rejected { get; }

    /// <summary>The projection on the weighted terms. A row that is left out has the weight 0.</summary>
    public Projection Projection { get; }

    /// <summary>√w∘r over √v, on all rows.</summary>
    public Vec Residuals { get; }

    /// <summary>r, on the rows in the fit.</summary>
    public Vec RawResiduals => _fit.Residuals;

    /// <summary>The intercept, and then a slope for each term.</summary>
    public ReadOnlySpan<double> Coefficients => _fit.Coefficients;

    public double Scale => _fit.Scale;

    /// <summary>√v, for v = ψᵀψ / Σw · n / (n − |S| − 1).</summary>
    public double Noise { get; }

    /// <summary>Σψ′ / Σw, which makes a Wald statistic of a weighted least-squares one.</summary>
    public double Slope { get; }

    /// <summary>Fits a set, or returns null if its wild cells leave too few rows.</summary>
    public static GuardedFit? Of(SelectionContext context, GuardedTerm[] terms, Vec ones, Refit kind = Refit.Tukey)
    {
        var mask = Vec.Filled(context.Rows, 1);
        foreach (int row in terms.SelectMany(term => term.WildRows)) mask[row] = 0;
        var fit = On(mask);
        if (fit is null || fit.IsExact) return fit;

        // Rows that the fit already rejects do no harm, however far out they are.
        var weighted = Vec.ToFill(context.Rows);
        VectorMath.ReplaceOutside(fit.Projection.SqrtWeights, 0, 0, 1, weighted);
        Vec[] bellShaped = [ones, .. terms.Where(term => term.IsBellShaped).Select(term => term.Z)];
        if (Leverage.FarRows(bellShaped, weighted) is not { } far) return fit;
        VectorMath.SubtractScaled(mask, 1, far, mask);
        return On(mask) ?? fit;

        GuardedFit? On(ReadOnlySpan<double> used)
        {
            long[] rows = new long[used.Length - used.Count(0.0)];
            for (int i = 0, next = 0; i < used.Length; i++)
            {
                if (used[i] != 0) rows[next++] = i;
            }

            return AreEnough(context, rows.Length, terms.Length)
                ? new GuardedFit(context, terms, ones, rows, kind)
                : null;
        }
    }

    /// <summary>
    /// Whether the wild cells of some terms leave enough rows. A term may come under both its readings.
    /// </summary>
    public static bool HasEnoughRows(SelectionContext context, GuardedTerm[] terms)
    {
        int wild = terms.SelectMany(term => term.WildRows).Distinct().Count();
        return AreEnough(context, context.Rows - wild, terms.DistinctBy(term => term.Candidate).Count());
    }

    /// <summary>Whether the terms before this one span it, on the rows that have weight.</summary>
    public bool IsRedundant(int term) => Projection.R.IsDependent(term + 1);

    /// <summary>The fitted value of the centred response for one row of X.</summary>
    public double Predict(ReadOnlySpan<double> x) => VectorMath.Dot(x, _fit.Coefficients);

    /// <summary>The classical variance of that value.</summary>
    public double VarianceOf(ReadOnlySpan<double> x) => Projection.R.InverseForm(x) * (Noise / Slope) * (Noise / Slope);

    private static bool AreEnough(SelectionContext context, int rows, int terms) =>
        2 * rows >= context.Rows && rows >= 2 * (terms + 1);

    /// <summary>Writes √w, and √w∘r over √v, at the places of the fitted rows.</summary>
    private void SpreadOverAllRows(Span<double> allSqrtWeights, Span<double> allResiduals)
    {
        ReadOnlySpan<double> sqrtWeights = _fit.SqrtWeights, residuals = _fit.Residuals;
        for (int i = 0; i < Rows.Length; i++)
        {
            allSqrtWeights[(int)Rows[i]] = sqrtWeights[i];
            allResiduals[(int)Rows[i]] = sqrtWeights[i] * residuals[i] / Noise;
        }
    }
}
