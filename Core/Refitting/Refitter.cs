using MathNet.Numerics.Distributions;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Refitting;

/// <summary>Fits the selected terms for the reported model. Scale and standard errors follow R's <c>lm</c> and <c>MASS::rlm</c>.</summary>
internal sealed class Refitter
{
    private readonly SelectionContext _context;
    private readonly Outcome _outcome;
    private readonly Standardization[] _units;
    private readonly MEstimator _estimator;
    private readonly int _rows;

    public Refitter(SelectionContext context, Outcome outcome)
    {
        (_context, _outcome, _units) = (context, outcome, new Standardization[outcome.Terms.Count]);
        long[]? rows = outcome.Rows?.Length < context.Rows ? outcome.Rows : null;
        var y = rows is null ? context.Response.Y : Projection.Take(context.Response.Y, rows);
        _rows = y.Length;
        var x = new Vec[_units.Length + 1];
        x[0] = Vec.Filled(_rows, 1);
        for (int j = 0; j < _units.Length; j++)
        {
            int term = outcome.Terms[j];
            if (rows is null)
            {
                (_, x[j + 1], _units[j]) = outcome.Standardized?[term] ?? context.Read(term);
            }
            else
            {
                x[j + 1] = Projection.Take(context.Reader.Raw(context.Matrix, term), rows);
                _units[j] = Standardization.Apply(x[j + 1], x[j + 1]);
            }

            // A kept dummy can lose all its rows to the wild cells of other terms. It then gets the coefficient 0.
            if (_units[j].IsConstant) (_units[j], x[j + 1]) = (_units[j] with { Deviation = 1 }, Vec.Filled(_rows, 0));
        }

        _estimator = new MEstimator(x, y, context.Response.Rule, context.Reader.Order, context.Cancellation);
    }

    private int DegreesOfFreedom => _rows - _units.Length - 1;

    /// <summary>The fit of the centred response on the standardized terms. Null takes the method's own coefficients.</summary>
    public MFit Solve(Refit? kind) => kind is { } refit ? _estimator.Fit(refit) : _estimator.Unweighted(_outcome.Coefficients!);

    /// <summary>The coefficient table in original units, the intercept first.</summary>
    public Coefficient[] Tabulate(Refit? kind, MFit fit)
    {
        double? noise = kind is null || _context.Response.Rule.IsExact(fit.Scale) ? null : kind == Refit.Ls ? fit.Scale : RobustNoise(kind.Value, fit);
        double[] intercept = [1, .. _units.Select(unit => -unit.Mean / unit.Deviation)];
        double estimate = _context.Response.Location + VectorMath.Dot(intercept, fit.Coefficients);
        return
        [
            Row(Coefficient.Intercept, estimate, _context.Response.Location + fit.Coefficients[0], noise is null ? null : noise * Math.Sqrt(_estimator.R.InverseForm(intercept))),
            .. _outcome.Terms.Select((term, j) => Row(
                _context.Design.NameOf(term),
                fit.Coefficients[j + 1] / _units[j].Deviation,
                fit.Coefficients[j + 1],
                noise is null ? null : noise * Math.Sqrt(_estimator.R.InverseDiagonal(j + 1)) / _units[j].Deviation)),
        ];
    }

    private Coefficient Row(string term, double estimate, double standardized, double? error) => error > 0
        ? new Coefficient(term, estimate, standardized, error, estimate / error, 2 * StudentT.CDF(0, 1, DegreesOfFreedom, -Math.Abs(estimate / error.Value)))
        : new Coefficient(term, estimate, standardized, null, null, null);

    /// <summary>What multiplies √diag (XᵀX)⁻¹ to give standard errors, with Huber's correction κ. Null for an exact fit.</summary>
    private double? RobustNoise(Refit kind, MFit fit)
    {
        var (squares, slopes, slopeSquares) = MEstimator.PsiSums(kind, fit);
        double mean = slopes / _rows, variance = (slopeSquares - (_rows * mean * mean)) / (_rows - 1);
        double spread = Math.Sqrt(squares / DegreesOfFreedom), kappa = 1 + ((_units.Length + 1) * variance / (_rows * mean * mean));
        return _context.Response.Rule.IsExact(spread) || mean <= 0 ? null : spread * kappa / mean;
    }
}
