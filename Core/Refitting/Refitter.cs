using MathNet.Numerics.Distributions;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Refitting;

/// <summary>
/// Fits the selected terms for the reported model. Its scale follows R's <c>lm</c> and <c>MASS::rlm</c>.
/// </summary>
internal sealed class Refitter
{
    private readonly SelectionContext _context;
    private readonly Outcome _outcome;
    private readonly Standardization[] _units;
    private readonly MEstimator _estimator;

    public Refitter(SelectionContext context, Outcome outcome)
    {
        _context = context;
        _outcome = outcome;
        Rows = outcome.Rows?.Length < context.Rows ? outcome.Rows : null;
        var y = OnRows(context.Response.Y);

        StandardTerm[] terms = [.. outcome.Terms.Select(Read)];
        _units = Array.ConvertAll(terms, term => term.Units);
        Columns = [Vec.Filled(y.Length, 1), .. terms.Select(term => term.Z)];
        _estimator = new MEstimator(Columns, y, context.Response.Rule, context.Reader.Order, context.Cancellation);
    }

    /// <summary>The rows of the fit among those of the design, or null for all.</summary>
    public long[]? Rows { get; }

    /// <summary>Ones, and then the standardized terms, on those rows.</summary>
    public Vec[] Columns { get; }

    /// <summary>
    /// The fit of the centred response on the standardized terms. Null takes the method's own coefficients.
    /// </summary>
    public MFit Solve(Refit? kind)
    {
        if (kind is { } refit) return _estimator.Fit(refit);
        var fit = _estimator.Unweighted(_outcome.Coefficients!);
        return fit with { Scale = _outcome.Scale ?? fit.Scale, SqrtWeights = _outcome.SqrtWeights ?? fit.SqrtWeights };
    }

    /// <summary>The coefficient table in original units, the intercept first.</summary>
    public Coefficient[] Tabulate(MFit fit, StandardErrors kind)
    {
        var errors = ErrorsOf(fit, kind);
        bool hasIntervals = kind == StandardErrors.Sandwich || _context.Options.Confirm is not null;
        double quantile = hasIntervals && errors is not null
            ? StudentT.InvCDF(0, 1, errors.Freedom, 0.975)
            : double.NaN;
        double location = _context.Response.Location;
        double[] contrast = [1, .. _units.Select(unit => -unit.Mean / unit.Deviation)];
        double intercept = location + VectorMath.Dot(contrast, fit.Coefficients);
        return
        [
            Row(Coefficient.Intercept, intercept, location + fit.Coefficients[0], errors?.Of(contrast)),
            .. _outcome.Terms.Select(Slope),
        ];

        Coefficient Slope(int term, int j) => Row(
            _context.Design.NameOf(term),
            fit.Coefficients[j + 1] / _units[j].Deviation,
            fit.Coefficients[j + 1],
            errors?.Of(j + 1) / _units[j].Deviation);

        Coefficient Row(string term, double estimate, double standardized, double? error)
        {
            if (error is not > 0) return new Coefficient(term, estimate, standardized, null, null, null);
            double t = estimate / error.Value;
            double p = 2 * StudentT.CDF(0, 1, errors!.Freedom, -Math.Abs(t));
            var row = new Coefficient(term, estimate, standardized, error, t, p);
            return hasIntervals
                ? row with { Lower = estimate - (quantile * error), Upper = estimate + (quantile * error) }
                : row;
        }
    }

    /// <summary>The standard errors of a fit, or null if it is exact or no refit.</summary>
    private CoefficientErrors? ErrorsOf(MFit fit, StandardErrors errors)
    {
        if (_context.Refit is not { } kind || _context.Response.Rule.IsExact(fit.Scale)) return null;
        var classic = ClassicErrors.For(_estimator.R, fit, kind, _context.Response.Rule);
        if (classic is null || errors == StandardErrors.Classic) return classic;
        var subjects = _context.Design.Subjects is { } all ? Subjects.Of(OnRows(all.Codes)) : null;
        return new SandwichErrors(Columns, fit, kind, subjects);
    }

    private Vec OnRows(Vec values) => Rows is null ? values : Projection.Take(values, Rows);

    /// <summary>A term, standardized on the rows of the fit.</summary>
    private StandardTerm Read(int candidate)
    {
        StandardTerm term;
        if (Rows is null)
        {
            term = _outcome.Standardized?[candidate] ?? _context.Read(candidate);
        }
        else
        {
            var z = Projection.Take(_context.Reader.Raw(_context.Matrix, candidate), Rows);
            term = new StandardTerm(candidate, z, Standardization.Apply(z, z));
        }

        // A dummy can lose all its rows, to wild cells of other terms or to --confirm. It then gets the coefficient 0.
        if (!term.Units.IsConstant) return term;
        return new StandardTerm(candidate, Vec.Filled(term.Z.Length, 0), term.Units with { Deviation = 1 });
    }
}
