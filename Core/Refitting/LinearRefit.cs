using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Refitting;

/// <summary>
/// An unweighted linear fit, whose scale follows R's <c>lm</c> and <c>MASS::rlm</c>, or a method's own linear one.
/// </summary>
internal sealed class LinearRefit : IReportedFit
{
    private readonly SelectionContext _context;
    private readonly Outcome _outcome;
    private readonly Refitter _refitter;
    private readonly MEstimator _estimator;

    /// <summary>Fits the centred response. With no kind of fit, it takes the method's own coefficients.</summary>
    public LinearRefit(SelectionContext context, Outcome outcome, Refitter refitter, Refit? kind)
    {
        _context = context;
        _outcome = outcome;
        _refitter = refitter;
        var (y, rule) = (refitter.OnRows(context.Response.Y), context.Response.Rule);
        _estimator = new MEstimator(refitter.Columns, y, rule, context.Reader.Order, context.Cancellation);
        Fit = kind is { } refit ? _estimator.Fit(refit) : Own();

        MFit Own()
        {
            var fit = _estimator.Unweighted(outcome.Coefficients!);
            var sqrtWeights = outcome.SqrtWeights ?? fit.SqrtWeights;
            return fit with { Scale = outcome.Scale ?? fit.Scale, SqrtWeights = sqrtWeights };
        }
    }

    public MFit Fit { get; }

    public double[] Coefficients => Fit.Coefficients;

    public bool Converged => Fit.Converged;

    public double Scale => Fit.Scale;

    public CoefficientErrors? Errors(StandardErrors kind)
    {
        if (_context.Refit is not { } refit || _context.Response.Rule.IsExact(Scale)) return null;
        var classic = ClassicErrors.For(_estimator.R, Fit, refit, _context.Response.Rule);
        if (classic is null || kind == StandardErrors.Classic) return classic;
        return SandwichErrors.For(_refitter.Columns, Fit, refit, _refitter.Subjects());
    }

    public int CountDownWeighted()
    {
        int count = 0;
        foreach (double sqrtWeight in Fit.SqrtWeights.Span)
        {
            if (sqrtWeight * sqrtWeight < FittedModel.LowWeight) count++;
        }

        return count;
    }

    public void Advise()
    {
        if (_context.Design.Subjects is not null) return;
        RepeatedIdentifiers.Advise(_context, _refitter.Rows, Fit.Residuals, Scale);
        if (_context.Errors == StandardErrors.Classic) ErrorComparison.Advise(_context, _outcome, _refitter, Fit);
    }
}
