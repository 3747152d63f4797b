using System.Diagnostics.CodeAnalysis;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Vif;

/// <summary>
/// The model that the coordinator holds while it takes candidates: step 3 of robust VIF.
/// For classical VIF every weight is 1.
/// </summary>
internal sealed class WeightedModel
{
    private const double ManyRejected = 0.08;

    private readonly SelectionContext _context;
    private readonly List<int> _terms = [];
    private readonly Dictionary<int, StandardTerm> _standardized = [];
    private readonly OneStepEstimate? _start;

    /// <summary>
    /// Versions of the model take turns with two of these, since filling fresh memory is slow. A window may still be
    /// scored against the last version, but none against the one before.
    /// </summary>
    private readonly (Vec Residuals, Vec SqrtWeights)?[] _memory = new (Vec, Vec)?[2];

    /// <summary>Builds the model of the kept terms and, when the run resumes, of those accepted so far.</summary>
    public WeightedModel(SelectionContext context)
    {
        _context = context;
        var ones = Vec.Filled(context.Rows, 1);
        if (context.Options.IsRobust)
        {
            // The constant column has the weights of the location fit.
            _start = new OneStepEstimate(context.Response);
            _start.TryAdd(ones, new MarginalFit(0, 0, context.Response.Spread.Scale));
        }

        Rebuild([ones]);
        context.AddKept(term => TryAdd(term, forced: true));
        foreach (int term in context.Resume?.Terms ?? []) TryAdd(term);
    }

    public IReadOnlyList<int> Terms => _terms;

    public IReadOnlyDictionary<int, StandardTerm> Standardized => _standardized;

    public Projection Projection { get; private set; }

    /// <summary>r^w, the least-squares residual of √w∘y on √w∘X.</summary>
    public Vec Residuals { get; private set; }

    /// <summary>The median and MAD of r^w. For classical VIF the scale is σ = √(rᵀr / (n − 1 − |S|)).</summary>
    public Spread Spread { get; private set; }

    public bool IsExact { get; private set; }

    /// <summary>Says so if the model ignores many rows. No candidate that acts only on them can be seen.</summary>
    public void AdviseOnRejectedRows()
    {
        int rejected = Projection.SqrtWeights.Span.Count(0.0);
        if (!IsExact && rejected >= 10 && rejected > ManyRejected * _context.Rows)
            _context.Advice.Add($"{Wording.Count(rejected, "row")} had no weight in the selection, so a term that explains just those rows, such as a group with a large effect, may have been missed. --method robust-stepwise looks for such terms.");
    }

    /// <summary>
    /// Adds a term, unless it is collinear with the model. The candidate's own ρ cannot tell: a copy of a selected
    /// column has other weights than the model, and so looks new.
    /// </summary>
    /// <param name="candidate">The term.</param>
    /// <param name="fit">Its marginal fit, if a score has found it.</param>
    /// <param name="forced">Whether it is a kept term.</param>
    public bool TryAdd(int candidate, MarginalFit? fit = null, bool forced = false)
    {
        _context.Memory.GrowTo(_terms.Count + 1);
        var term = _context.Read(candidate);
        var (_, z, units) = term;
        if (units.IsConstant) return false;

        // A kept term goes in even if the current weights leave out the few rows in which it varies.
        var x = Projection.Columns;
        var judge = forced ? new Projection(x[0], LeastSquares.Fit(x, x[0], z).R, x) : Projection;
        if (judge.Spans(z, _context.Reader.Spare(z.Length))) return false;
        if (_start?.TryAdd(z, fit ?? MarginalFit.Solve(z, _context.Response, _context.Reader.Order)) == false) return false;
        _terms.Add(candidate);
        _standardized[candidate] = term;
        Rebuild([.. x, z]);
        return true;
    }

    [MemberNotNull(nameof(Projection), nameof(Residuals))]
    private void Rebuild(Vec[] x)
    {
        var (y, rule, n) = (_context.Response.Y, _context.Response.Rule, _context.Rows);
        var memory = _memory[x.Length % 2] ??= (Vec.ToFill(n), _start is null ? x[0] : Vec.ToFill(n));
        Vec residuals = memory.Residuals.Reuse(), sqrtWeights = _start is null ? x[0] : TukeySqrtWeights(x, _start.Solve(), residuals, memory.SqrtWeights.Reuse());
        var (r, beta) = LeastSquares.Fit(x, sqrtWeights, y);
        VectorMath.Residuals(y, x, beta, residuals);
        VectorMath.Multiply(residuals, sqrtWeights, residuals);
        (Projection, Residuals) = (new Projection(sqrtWeights, r, x), residuals);

        double sigma = Math.Sqrt(VectorMath.Dot(residuals, residuals) / (n - x.Length));
        Spread = _start is null ? new Spread(0, Math.Max(sigma, rule.Floor)) : rule.Measure(new Deviations(residuals), _context.Reader.Order);

        // An outlier that still has some weight can hide an exact fit. It then stands far out of the other residuals.
        IsExact = rule.IsExact(Spread.Scale) || (sigma > 2 * Spread.Scale && rule.IsExact(
            new MEstimator(x, y, rule, _context.Reader.Order, _context.Cancellation) { Tolerance = 1e-4 }.Fit(Refit.Tukey, beta).Scale));
    }

    /// <summary>√w for w = Tukey(r⁰ / MAD(r⁰)), with r⁰ = y − Xβ⁰.</summary>
    private Vec TukeySqrtWeights(Vec[] x, double[] beta, Vec r0, Vec sqrtWeights)
    {
        VectorMath.Residuals(_context.Response.Y, x, beta, r0);
        var (median, scale) = _context.Response.Rule.Measure(new Deviations(r0), _context.Reader.Order);

        // β⁰ is biased. Where that moves the bulk of the residuals to the cutoff, most rows would lose all weight.
        if (Math.Abs(median) > (Tuning.Tukey - 1) * scale) VectorMath.Rescale(r0, median, 1, r0);
        WeightKernels.TukeySqrtWeights(r0, Tuning.Tukey * scale, sqrtWeights);
        return sqrtWeights;
    }
}
