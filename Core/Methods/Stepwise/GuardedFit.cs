using MathNet.Numerics.Distributions;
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

    /// <summary>
    /// The share of the degrees of freedom that kept the budget of false terms in simulations of 20 to 200 rows.
    /// </summary>
    private const double EffectiveFreedom = 0.7;

    private readonly MFit _fit;
    private readonly Projection _projection;
    private readonly Vec _residuals;
    private readonly double _noise, _slope;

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

        // v = ψᵀψ / Σw · n / (n − |S| − 1), and Σψ′ / Σw makes a Wald statistic of a weighted least-squares one.
        var sums = MEstimator.SumPsi(kind, _fit);
        double weight = VectorMath.Dot(_fit.SqrtWeights, _fit.SqrtWeights);
        _noise = Math.Max(Math.Sqrt(sums.Squares / weight * rows.Length / (rows.Length - x.Length)), rule.Floor);
        _slope = Math.Max(sums.Slopes / weight, 0);

        var sqrtWeights = Vec.Filled(context.Rows, 0);
        _residuals = Vec.Filled(context.Rows, 0);
        SpreadOverAllRows(sqrtWeights, _residuals);
        _projection = new Projection(sqrtWeights, LeastSquares.Fit(fitted, _fit.SqrtWeights, y).R, x);
    }

    public GuardedTerm[] Terms { get; }

    /// <summary>The rows in the fit.</summary>
    public long[] Rows { get; }

    public bool IsExact { get; }

    /// <summary>The rows in the fit whose residual lies beyond 4.685 scales.</summary>
    public int Rejected { get; }

    public GuardedScoreQuestion Question => new(_projection, _residuals);

    /// <summary>Fits a set, or returns null if its wild cells leave too few rows.</summary>
    public static GuardedFit? Of(SelectionContext context, GuardedTerm[] terms, Vec ones, Refit kind = Refit.Tukey)
    {
        var mask = Vec.Filled(context.Rows, 1);
        foreach (int row in terms.SelectMany(term => term.WildRows)) mask[row] = 0;
        var fit = On(mask);
        if (fit is null || fit.IsExact) return fit;

        // Rows that the fit already rejects do no harm, however far out they are.
        var weighted = Vec.ToFill(context.Rows);
        VectorMath.ReplaceOutside(fit._projection.SqrtWeights, 0, 0, 1, weighted);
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

            bool areEnough = 2 * rows.Length >= context.Rows && rows.Length >= 2 * (terms.Length + 1);
            return areEnough ? new GuardedFit(context, terms, ones, rows, kind) : null;
        }
    }

    /// <summary>
    /// The two-sided p-value of a Wald statistic. With few rows a robust t has heavier tails than Student's, since its
    /// scale is less efficient. Fewer degrees of freedom make up for that.
    /// </summary>
    public double P(double t) =>
        2 * StudentT.CDF(0, 1, (Rows.Length - Terms.Length - 1) * EffectiveFreedom, -Math.Abs(t));

    /// <summary>Whether the terms before this one span it, on the rows that have weight.</summary>
    public bool IsRedundant(int term) => _projection.R.IsDependent(term + 1);

    /// <summary>The Wald statistic of a term, or 0 if it is redundant.</summary>
    public double T(int term) => IsRedundant(term)
        ? 0
        : _fit.Coefficients[term + 1] * _slope / (_noise * Math.Sqrt(_projection.R.InverseDiagonal(term + 1)));

    /// <summary>Writes √w, and √w∘r over √v, at the places of the fitted rows.</summary>
    private void SpreadOverAllRows(Span<double> allSqrtWeights, Span<double> allResiduals)
    {
        ReadOnlySpan<double> sqrtWeights = _fit.SqrtWeights, residuals = _fit.Residuals;
        for (int i = 0; i < Rows.Length; i++)
        {
            allSqrtWeights[(int)Rows[i]] = sqrtWeights[i];
            allResiduals[(int)Rows[i]] = sqrtWeights[i] * residuals[i] / _noise;
        }
    }
}
