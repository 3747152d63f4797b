using MathNet.Numerics.Distributions;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Models;

/// <summary>Fits the selected terms for the reported model. Scale and standard errors follow R's <c>lm</c> and <c>MASS::rlm</c>.</summary>
internal sealed class Refitter
{
    private readonly SelectionContext _context;
    private readonly IReadOnlyList<int> _terms;
    private readonly Standardization[] _units;
    private readonly Vec[] _x;
    private readonly Vec _y;
    private readonly (Triangle R, double[] Coefficients) _leastSquares;

    public Refitter(SelectionContext context, Outcome outcome)
    {
        (_context, _terms, _y) = (context, outcome.Terms, context.Response.Y);
        var read = _terms.Select(context.Read).ToArray();
        _units = [.. read.Select(term => term.Units)];
        _x = [Vec.Filled(context.Rows, 1), .. read.Select(term => term.Z)];
        _leastSquares = LeastSquares.Fit(_x, _x[0], _y);
    }

    private int DegreesOfFreedom => _y.Length - _x.Length;

    /// <summary>The fit of the centred response on the standardized terms.</summary>
    public MFit Solve(Refit kind)
    {
        if (kind == Refit.Ls)
        {
            var residuals = new Vec(_y.Length);
            VectorMath.Residuals(_y, _x, _leastSquares.Coefficients, residuals);
            return new MFit(_leastSquares.Coefficients, residuals, _x[0], Math.Sqrt(VectorMath.Dot(residuals, residuals) / DegreesOfFreedom), true);
        }

        var estimator = new MEstimator(_x, _y, _context.Response.Rule, _context.Bench.Order, _context.Cancellation);
        var huber = estimator.Fit(Refit.Huber, _leastSquares.Coefficients);
        return kind == Refit.Huber ? huber : estimator.Fit(Refit.Tukey, huber.Coefficients);
    }

    /// <summary>The coefficient table in original units, the intercept first.</summary>
    public Coefficient[] Tabulate(Refit kind, MFit fit)
    {
        double? noise = Noise(kind, fit);
        double[] intercept = [1, .. _units.Select(unit => -unit.Mean / unit.Deviation)];
        double estimate = _context.Response.Location + VectorMath.Dot(intercept, fit.Coefficients);
        return
        [
            Row(Coefficient.Intercept, estimate, _context.Response.Location + fit.Coefficients[0], noise * Math.Sqrt(_leastSquares.R.InverseForm(intercept))),
            .. _terms.Select((term, j) => Row(
                _context.Design.NameOf(term),
                fit.Coefficients[j + 1] / _units[j].Deviation,
                fit.Coefficients[j + 1],
                noise * Math.Sqrt(_leastSquares.R.InverseDiagonal(j + 1)) / _units[j].Deviation)),
        ];
    }

    private Coefficient Row(string term, double estimate, double standardized, double? error) => error > 0
        ? new Coefficient(term, estimate, standardized, error, estimate / error, 2 * StudentT.CDF(0, 1, DegreesOfFreedom, -Math.Abs(estimate / error.Value)))
        : new Coefficient(term, estimate, standardized, null, null, null);

    /// <summary>What multiplies √diag (XᵀX)⁻¹ to give standard errors (Huber 1981, 7.6), or null for an exact fit.</summary>
    private double? Noise(Refit kind, MFit fit)
    {
        var rule = _context.Response.Rule;
        if (rule.IsExact(fit.Scale)) return null;
        if (kind == Refit.Ls) return fit.Scale;

        int n = _y.Length;
        double psiSquares = 0, slopes = 0, slopeSquares = 0;
        ReadOnlySpan<double> residuals = fit.Residuals, roots = fit.Roots;
        for (int i = 0; i < n; i++)
        {
            double psi = residuals[i] * roots[i] * roots[i], slope = MEstimator.PsiSlope(kind, residuals[i] / fit.Scale);
            psiSquares += psi * psi;
            slopes += slope;
            slopeSquares += slope * slope;
        }

        double mean = slopes / n, variance = (slopeSquares - (n * mean * mean)) / (n - 1);
        double spread = Math.Sqrt(psiSquares / DegreesOfFreedom), kappa = 1 + (_x.Length * variance / (n * mean * mean));
        return rule.IsExact(spread) || mean <= 0 ? null : spread * kappa / mean;
    }
}
