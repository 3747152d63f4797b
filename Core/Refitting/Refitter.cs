using MathNet.Numerics.Distributions;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Refitting;

/// <summary>
/// Fits the selected terms for the reported model. Scale and standard errors follow R's <c>lm</c> and <c>MASS::rlm</c>.
/// </summary>
internal sealed class Refitter
{
    private readonly SelectionContext _context;
    private readonly Outcome _outcome;
    private readonly Standardization[] _units;
    private readonly MEstimator _estimator;
    private readonly int _rows;

    public Refitter(SelectionContext context, Outcome outcome)
    {
        _context = context;
        _outcome = outcome;
        long[]? rows = outcome.Rows?.Length < context.Rows ? outcome.Rows : null;
        var y = rows is null ? context.Response.Y : Projection.Take(context.Response.Y, rows);
        _rows = y.Length;

        StandardTerm[] terms = [.. outcome.Terms.Select(term => Read(term, rows))];
        _units = Array.ConvertAll(terms, term => term.Units);
        Vec[] x = [Vec.Filled(_rows, 1), .. terms.Select(term => term.Z)];
        _estimator = new MEstimator(x, y, context.Response.Rule, context.Reader.Order, context.Cancellation);
    }

    private int DegreesOfFreedom => _rows - _units.Length - 1;

    /// <summary>
    /// The fit of the centred response on the standardized terms. Null takes the method's own coefficients.
    /// </summary>
    public MFit Solve(Refit? kind) =>
        kind is { } refit ? _estimator.Fit(refit) : _estimator.Unweighted(_outcome.Coefficients!);

    /// <summary>The coefficient table in original units, the intercept first.</summary>
    public Coefficient[] Tabulate(Refit? kind, MFit fit)
    {
        double? noise = Noise(kind, fit);
        double location = _context.Response.Location;
        double[] contrast = [1, .. _units.Select(unit => -unit.Mean / unit.Deviation)];
        var intercept = Row(
            Coefficient.Intercept,
            location + VectorMath.Dot(contrast, fit.Coefficients),
            location + fit.Coefficients[0],
            noise is null ? null : noise * Math.Sqrt(_estimator.R.InverseForm(contrast)));
        return [intercept, .. _outcome.Terms.Select(Slope)];

        Coefficient Slope(int term, int j) => Row(
            _context.Design.NameOf(term),
            fit.Coefficients[j + 1] / _units[j].Deviation,
            fit.Coefficients[j + 1],
            noise is null ? null : noise * Math.Sqrt(_estimator.R.InverseDiagonal(j + 1)) / _units[j].Deviation);
    }

    /// <summary>A term, standardized on the rows of the fit. Null is all rows.</summary>
    private StandardTerm Read(int candidate, long[]? rows)
    {
        StandardTerm term;
        if (rows is null)
        {
            term = _outcome.Standardized?[candidate] ?? _context.Read(candidate);
        }
        else
        {
            var z = Projection.Take(_context.Reader.Raw(_context.Matrix, candidate), rows);
            term = new StandardTerm(candidate, z, Standardization.Apply(z, z));
        }

        // A kept dummy can lose all its rows to the wild cells of other terms. It then gets the coefficient 0.
        if (!term.Units.IsConstant) return term;
        return new StandardTerm(candidate, Vec.Filled(_rows, 0), term.Units with { Deviation = 1 });
    }

    private Coefficient Row(string term, double estimate, double standardized, double? error)
    {
        if (error is not > 0) return new Coefficient(term, estimate, standardized, null, null, null);
        double t = estimate / error.Value;
        double p = 2 * StudentT.CDF(0, 1, DegreesOfFreedom, -Math.Abs(t));
        return new Coefficient(term, estimate, standardized, error, t, p);
    }

    /// <summary>What multiplies √diag (XᵀX)⁻¹ to give standard errors, or null if there are none.</summary>
    private double? Noise(Refit? kind, MFit fit)
    {
        var rule = _context.Response.Rule;
        if (kind is null || rule.IsExact(fit.Scale)) return null;
        if (kind == Refit.Ls) return fit.Scale;

        // A robust fit needs the mean of ψ′, and Huber's correction κ.
        var sums = MEstimator.SumPsi(kind.Value, fit);
        double mean = sums.Slopes / _rows;
        double variance = (sums.SlopeSquares - (_rows * mean * mean)) / (_rows - 1);
        double spread = Math.Sqrt(sums.Squares / DegreesOfFreedom);
        double kappa = 1 + ((_units.Length + 1) * variance / (_rows * mean * mean));
        return rule.IsExact(spread) || mean <= 0 ? null : spread * kappa / mean;
    }
}
