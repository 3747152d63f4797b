using System.Globalization;
using OrleansVif.Families;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Refitting;

/// <summary>The reported fit of events, counts or weighted rows. Its classic errors follow R's <c>glm</c>.</summary>
internal sealed class GeneralRefit : IReportedFit
{
    /// <summary>Counts that vary this many times as much as Poisson's are worth a word.</summary>
    private const double Overdispersed = 1.5;

    /// <summary>So are expected counts that make up less than this share of the total.</summary>
    private const double MostOfTheTotal = 0.9;

    private readonly SelectionContext _context;
    private readonly Refitter _refitter;
    private readonly GeneralFit _fit;
    private readonly int[] _separating = [];

    public GeneralRefit(SelectionContext context, Outcome outcome, Refitter refitter)
    {
        _context = context;
        _refitter = refitter;
        var data = refitter.Rows is { } rows ? context.Observations().On(rows) : context.Observations();
        var estimator = new GeneralEstimator(refitter.Columns, data, context.Reader.Order, context.Cancellation);
        var psi = context.Refit switch
        {
            Refit.Huber => PsiKind.Huber,
            Refit.Tukey or Refit.Redescending => PsiKind.Redescending,
            _ => PsiKind.Likelihood,
        };
        if (context.IsGaussian) _fit = estimator.Fit(psi);
        else if (context.Refit is null) _fit = estimator.At(outcome.Coefficients!, outcome.Scale);
        else (_fit, _separating) = SeparationCheck.Fit(estimator, psi);
        if (context.Refit is null) _separating = SeparationCheck.OfPenalized(refitter.Columns, _fit);
        Scale = context.IsGaussian && psi == PsiKind.Likelihood ? Math.Sqrt(Dispersion()) : _fit.Nuisance;
        if (_separating.Length > 0) WarnOfSeparation(outcome);
    }

    public double[] Coefficients => _fit.Coefficients;

    public bool Converged => _fit.Converged;

    public double Scale { get; }

    private RowVectors Rows => field ??= _fit.Rows();

    private int Freedom => Math.Max(_fit.Data.Rows - Coefficients.Length, 1);

    public CoefficientErrors? Errors(StandardErrors kind)
    {
        if (_context.Refit is null || (_context.IsGaussian && _context.Response.Rule.IsExact(Scale))) return null;
        var columns = _refitter.Columns;
        if (kind == StandardErrors.Sandwich)
        {
            var r = LeastSquares.Fit(columns, Rows.SqrtWeights, Rows.Residuals).R;
            var model = new Projection(Rows.SqrtWeights, r, columns);
            var subjects = _refitter.Subjects();
            return new SandwichErrors(model, Rows.Residuals, Rows.Slopes, subjects) { Withheld = _separating };
        }

        // As in glm, a weight counts for that many rows, and only some fits estimate how much the rows vary.
        bool isEstimated =
            _context.IsGaussian || (_fit.Data.Family is PoissonFamily && _fit.Psi == PsiKind.Redescending);
        double dispersion = isEstimated ? Dispersion() : 1 / _context.Design.WeightUnit;
        var variances = Vec.ToFill(_fit.Data.Rows);
        for (int i = 0; i < variances.Length; i++) variances[i] = dispersion * Rows.Variances[i] / _fit.Data.Weights[i];
        double freedom = _context.IsGaussian ? Freedom : double.PositiveInfinity;
        return new ModelErrors(columns, Rows.Slopes, variances, freedom) { Withheld = _separating };
    }

    public int CountDownWeighted()
    {
        bool isRobust = _context.Refit is null ? _context.Method.IsRobust : _fit.Psi != PsiKind.Likelihood;
        return isRobust ? _fit.CountBelow(FittedModel.LowWeight) : 0;
    }

    public void Advise()
    {
        if (_context.Design.Subjects is null)
        {
            double typical = Math.Sqrt(VectorMath.Dot(Rows.Residuals, Rows.Residuals) / Rows.Residuals.Length);
            RepeatedIdentifiers.Advise(_context, _refitter.Rows, Rows.Residuals, typical);
        }

        if (_fit.Data.Family is PoissonFamily && CountDownWeighted() > 0) AdviseOnLargeCounts();
        if (_context.Refit is null || _context.Errors != StandardErrors.Classic) return;
        if (_context.Design.Weights is not null && _context.Options.Errors is null)
        {
            _context.Advice.Add(
                "These standard errors take a weight for a number of rows, as R's lm and glm do. For sampling weights, "
                + "use --errors sandwich.");
        }

        if (_fit.Data.Family is PoissonFamily && _fit.Psi != PsiKind.Redescending && Dispersion() > Overdispersed)
        {
            _context.Advice.Add(string.Create(
                CultureInfo.InvariantCulture,
                $"The counts vary {Dispersion():G3} times as much as Poisson counts do, so these standard errors are "
                + $"too small. Use --errors sandwich, or --refit redescending."));
        }
    }

    private void AdviseOnLargeCounts()
    {
        double share = _fit.Data.WeightedMean(_fit.Means) / _fit.Data.WeightedMean(_fit.Data.Y);
        if (share >= MostOfTheTotal) return;
        _context.Advice.Add(
            $"The expected counts add up to {Math.Round(100 * share)}% of the observed ones, since the fit does not "
            + $"believe {Wording.Count(CountDownWeighted(), "large count")}. If those are right, use --refit ml.");
    }

    /// <summary>Pearson's estimate of how many times the model's variance the scores have.</summary>
    private double Dispersion()
    {
        double pearson = 0;
        foreach (double residual in Rows.Residuals.Span) pearson += residual * residual;
        if (_fit.Psi == PsiKind.Likelihood) return pearson / Freedom;

        double squares = 0, expected = 0;
        for (int i = 0; i < _fit.Data.Rows; i++)
        {
            double score = Rows.Residuals[i] * Rows.SqrtWeights[i];
            squares += score * score / _fit.Data.Weights[i];
            expected += Rows.Variances[i] / _fit.Data.Weights[i];
        }

        return squares / expected * _fit.Data.Rows / Freedom;
    }

    private void WarnOfSeparation(Outcome outcome)
    {
        string names = Wording.List([.. _separating.Select(j => _context.Design.NameOf(outcome.Terms[j - 1]))]);
        string what = _fit.Data.Family is BinomialFamily ? "one class" : "a count of 0";
        _context.Warnings.Add(
            $"There is separation: some values of {names} tell {what} without fail, or nearly so. The best estimate "
            + $"would be infinite, and {(_context.Refit is null ? "the penalty" : "a weak prior")} keeps it finite. "
            + "Trust its sign and not its size, and check that the term is not a result of the response.");
    }
}
