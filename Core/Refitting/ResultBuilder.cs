using OrleansVif.Planning;
using OrleansVif.Selection;
using OrleansVif.Terms;

namespace OrleansVif.Refitting;

/// <summary>Turns what a method found into what the user gets.</summary>
internal sealed class ResultBuilder
{
    private readonly SelectionContext _context;
    private readonly Outcome _outcome;
    private readonly Refitter _refitter;
    private readonly IReportedFit _fit;

    /// <summary>Fits the reported model, on the rows of the context.</summary>
    public ResultBuilder(SelectionContext context, Outcome outcome)
    {
        _context = context;
        if (context.Options.Refit == Refit.Ml) outcome = OnAllRows(context, outcome);
        _outcome = outcome;
        _refitter = new Refitter(context, outcome);
        bool isLinear = !context.IsGeneral || (context.IsGaussian && context.Refit is null);
        _fit = isLinear
            ? new LinearRefit(context, outcome, _refitter, context.Refit)
            : new GeneralRefit(context, outcome, _refitter);
        if (_fit.Converged) return;
        context.Warnings.Add("The robust refit did not settle. Treat its estimates with care, or try --refit huber.");
    }

    /// <summary>What the method found, with the rows that the reported model has.</summary>
    public Outcome Outcome => _outcome;

    private bool IsExact => _context.IsGaussian && _context.Response.Rule.IsExact(_fit.Scale);

    private double Scale => _context.IsGaussian ? _fit.Scale : 1;

    /// <summary>The model alone, which is all that a study needs.</summary>
    public FittedModel Model() => Model(_refitter.Tabulate(_fit, kind: null), _context.Matrix);

    /// <summary>The whole result, with advice where the data plainly breaks an assumption.</summary>
    /// <param name="planned">The design of all rows, whether or not the fit has only some of them.</param>
    public SelectionResult Result(Design planned)
    {
        var coefficients = _refitter.Tabulate(_fit, _context.Errors);
        Advise(coefficients);
        return new SelectionResult
        {
            Method = _context.Options.Method,
            Response = _context.Options.Response,
            Family = _context.Options.Family,
            Event = planned.Classes?.Event,
            Events = planned.Events?.Span.Count(1.0),
            Weights = _context.Options.Weights,
            Rows = planned.Rows,
            Subjects = planned.Subjects?.Count,
            ConfirmRows = _context.Options.Confirm is null ? null : _context.Rows,
            ConfirmSubjects = _context.Options.Confirm is null ? null : _context.Design.Subjects?.Count,
            LongCandidates = _outcome.Candidates,
            LongTested = _outcome.Tested,
            Selected = [.. _outcome.Terms.Select(_context.Design.NameOf)],
            Refit = _context.Refit,
            Errors = _context.Refit is null ? StandardErrors.Classic : _context.Errors,
            Lambda = _outcome.Lambda,
            Alpha = _outcome.Alpha,
            Chosen = _outcome.Chosen?.Id,
            Comparison = _outcome.Comparison,
            Coefficients = coefficients,
            StandIns = _outcome.StandIns,
            Scale = IsExact ? 0 : Scale,
            DownWeightedRows = _context.Rows - _refitter.Columns[0].Length + _fit.CountDownWeighted(),
            Warnings = [.. _context.Design.Warnings, .. _context.Warnings, .. _context.Advice],
            Timings = new Timings(0, 0, 0),
            Model = Model(coefficients, planned.Matrix),
        };
    }

    /// <summary>Plain maximum likelihood believes every cell.</summary>
    private static Outcome OnAllRows(SelectionContext context, Outcome outcome)
    {
        if (context.Rows - outcome.Rows?.Length is > 0 and int left)
        {
            context.Advice.Add(
                $"--refit ml fits all rows as they are, with the {Wording.Count(left, "row")} that the selection left "
                + "out for wild or far cells.");
        }

        return outcome with { Rows = null, Guards = null, Standardized = null };
    }

    private FittedModel Model(Coefficient[] coefficients, DesignMatrix planned)
    {
        double scale = Math.Max(IsExact ? 0 : Scale, _context.Response.Rule.Floor);
        var model = ModelBuilder.Build(_context, _outcome, coefficients, scale, planned);
        return _context.IsGaussian ? model : model with { Nuisance = _fit.Scale };
    }

    private void Advise(Coefficient[] coefficients)
    {
        if (_context.Refit is null && _context.Options.Errors is not null)
            _context.Advice.Add($"--errors has no effect: {_context.Method.Name} has none unless you give a --refit.");
        RowCounters.Advise(_context, _outcome);
        if (IsExact) return;

        _fit.Advise();
        if (_context.Refit is null) return;
        var without = coefficients.Skip(1).Where(row => row.StdError is null);
        var terms = without.ToLookup(row => row.Estimate == 0, row => row.Term);
        if (_context.Options.Confirm is not null && terms[true].ToArray() is { Length: > 0 } lost)
        {
            _context.Advice.Add(
                $"The held-back rows give no estimate for {Wording.List(lost)}, as happens when they lack a rare "
                + "level. It is shown and saved as 0. The intercept and the other levels of its column then have "
                + "another reference, so do not rely on them. Raise --confirm, or group the rare levels.");
        }

        if (_context.Design.Subjects is not null && terms[false].ToArray() is { Length: > 0 } alone)
        {
            _context.Advice.Add(
                $"There is no standard error for {Wording.List(alone)}: too few subjects differ in that.");
        }
    }
}
