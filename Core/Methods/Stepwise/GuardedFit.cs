using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Stepwise;

/// <summary>
/// The M-estimate on one set of terms, without the rows that are wild or far out in them. It depends on that set alone.
/// </summary>
internal sealed class GuardedFit
{
    /// <summary>From this many terms on, a fit costs enough to be worth some economies.</summary>
    public const int ManyTerms = 16;

    private const double Tolerance = 1e-5;

    /// <summary>
    /// Where the errors allow it, Tukey's c goes from 4.685 to 7, and the efficiency at the normal from 95% to 99%.
    /// </summary>
    private const double Widening = 1.5;

    private readonly double[] _coefficients;

    private GuardedFit(SelectionContext context, GuardedTerm[] terms, Vec ones, Vec mask, long[] rows, Refit kind)
    {
        Terms = terms;
        Rows = rows;
        Vec[] x = [ones, .. terms.Select(term => term.Z)];
        var (y, rule) = (context.Response.Y, context.Response.Rule);
        int unused = context.Rows - rows.Length;
        var estimator = new MEstimator(x, y, rule, context.Reader.Order, context.Cancellation)
        {
            Tolerance = Tolerance,
            Solver = LeastSquares.FitQuickly,
            TakesShortcuts = terms.Length >= ManyTerms,
            Mask = unused > 0 ? mask : null,
        };
        var fit = estimator.Fit(kind);
        Rejected = fit.SqrtWeights.Span.Count(0.0) - unused;
        if (kind == Refit.Tukey) fit = estimator.Widen(fit, Widening);
        _coefficients = fit.Coefficients;
        Scale = fit.Scale;
        RawResiduals = unused > 0 ? Projection.Take(fit.Residuals, rows) : fit.Residuals;
        IsExact = rule.IsExact(Scale);
        IsPlain = context.Design.Subjects is null && ResidualShape.LooksNormal(RawResiduals, Scale);

        var sums = MEstimator.SumPsi(kind, fit);
        double weight = VectorMath.Dot(fit.SqrtWeights, fit.SqrtWeights);
        Noise = Math.Max(Math.Sqrt(sums.Squares / weight * rows.Length / (rows.Length - x.Length)), rule.Floor);
        Slope = Math.Max(sums.Slopes / weight, 0);

        Residuals = unused > 0 ? fit.Residuals : Vec.ToFill(context.Rows);
        VectorMath.Multiply(fit.SqrtWeights, fit.Residuals, Residuals);
        VectorMath.Rescale(Residuals, 0, 1 / Noise, Residuals);
        Projection = new Projection(fit.SqrtWeights, LeastSquares.FitQuickly(x, fit.SqrtWeights, y).R, x);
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
    public Vec RawResiduals { get; }

    /// <summary>The intercept, and then a slope for each term.</summary>
    public ReadOnlySpan<double> Coefficients => _coefficients;

    public double Scale { get; }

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
                ? new GuardedFit(context, terms, ones, mask, rows, kind)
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
    public double Predict(ReadOnlySpan<double> x) => VectorMath.Dot(x, _coefficients);

    /// <summary>The classical variance of that value.</summary>
    public double VarianceOf(ReadOnlySpan<double> x) => Projection.R.InverseForm(x) * (Noise / Slope) * (Noise / Slope);

    private static bool AreEnough(SelectionContext context, int rows, int terms) =>
        2 * rows >= context.Rows && rows >= 2 * (terms + 1);
}
