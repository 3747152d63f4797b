using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Stepwise;

/// <summary>
/// The tests of an effect in a linear fit. The classical Wald test comes first. Where the residuals give cause,
/// a score test must pass too, which holds under unequal variances, skewed errors and subjects. A term on a few rows
/// cannot reach that test's level, however large its effect. A sandwich Wald test then stands in for it.
/// </summary>
internal sealed class EffectTests(SelectionContext context, GuardedFit fit) : IEffectTests
{
    /// <summary>The rows of an effect give cause if they make its variance this many times the classical one.</summary>
    public const double Inflated = 1.3;

    /// <summary>On few rows they must also raise it by this many standard errors.</summary>
    private const double Evidence = 2;

    /// <summary>
    /// On m rows a score cannot exceed √m. From this share of that, the rows agree and the sandwich may speak.
    /// </summary>
    public const double ShareOfLargest = 0.7;

    /// <summary>An effect on fewer rows than this can be the work of outliers.</summary>
    private const int FewRows = 30;

    private SandwichEstimator? _sandwich;

    /// <summary>The sandwich of the fit, in units of √v.</summary>
    private SandwichEstimator Sandwich =>
        _sandwich ??= new SandwichEstimator(
            fit.Projection,
            fit.Residuals,
            MEstimator.Slopes(Refit.Tukey, fit.Projection.SqrtWeights),
            context.Design.Subjects);

    public double QuickP(Effect effect, double alpha) => effect.P;

    public double P(Effect effect, double alpha)
    {
        double classical = effect.P;
        if (classical >= alpha || fit.IsExact) return classical;

        var basis = effect.Basis();
        if (!GivesCause(effect, basis)) return classical;

        // Tukey's ψ is the better among outliers, and Huber's sees an effect that makes outliers.
        var residuals = ResidualsWithout(effect, basis);
        double score = Math.Max(Score(basis, residuals, Refit.Tukey), Score(basis, residuals, Refit.Huber));
        double p = Math.Max(classical, Tuning.TwoSidedP(score));
        if (p < alpha || score < ShareOfLargest * LargestScore(effect)) return p;
        return Math.Max(classical, SandwichTest(effect).P);
    }

    public double Inflation(Effect effect)
    {
        if (fit.IsExact || !GivesCause(effect, effect.Basis())) return 1;
        double f = SandwichTest(effect).F;
        return f > 0 ? Math.Max(effect.T * effect.T / f, 1) : 1;
    }

    /// <summary>
    /// The test that d estimates are 0, given each unit's contributions to them. With S the sum of the contributions'
    /// outer products, their sum of squares over tr S is about F on (tr S)² / tr S² degrees of freedom (Box, 1954). For
    /// one estimate that is its t².
    /// </summary>
    public static (double F, double Freedom) Compare(ReadOnlySpan<double> estimates, Vec[] contributions)
    {
        double trace = 0, traceOfSquare = 0;
        double[] products = new double[contributions.Length];
        for (int a = 0; a < contributions.Length; a++)
        {
            VectorMath.Dots(contributions[a], contributions, products);
            trace += products[a];
            traceOfSquare += VectorMath.Dot(products, products);
        }

        return traceOfSquare > 0
            ? (VectorMath.Dot(estimates, estimates) / trace, trace * trace / traceOfSquare)
            : (0, 1);
    }

    [MethodImpl(Lanes.Hot)]
    private bool GivesCause(Effect effect, Vec[] basis)
    {
        if (!fit.Summary.IsPlain) return true;
        ReadOnlySpan<double> sqrtWeights = fit.Projection.SqrtWeights, residuals = fit.Residuals;
        double variance = 0, fourthPowers = 0;
        foreach (var vector in basis)
        {
            ReadOnlySpan<double> q = vector;
            for (int i = 0; i < q.Length; i++)
            {
                double share = q[i] * sqrtWeights[i] * (q[i] * sqrtWeights[i]);
                variance += share * residuals[i] * residuals[i];
                fourthPowers += share * share;
            }
        }

        // For a dummy on m rows the fourth powers add up to 1/m.
        bool isRare = 1 / fourthPowers < Math.Min(FewRows, fit.Rows.Length / 10.0);
        if (isRare && (fit.Summary.Rejected > 0 || MakesOutliers(effect, basis))) return true;

        double byChance = basis.Length + (Evidence * Math.Sqrt(2 * fourthPowers));
        return variance > Math.Max(Inflated * basis.Length, byChance);
    }

    /// <summary>
    /// Whether some rows would be outliers without an effect. They may be just that, and share a level by chance.
    /// </summary>
    private bool MakesOutliers(Effect effect, Vec[] basis)
    {
        var shifts = new Deviations(VectorMath.Combine(basis, effect.Estimates));
        return shifts.CountAround(0, Tuning.Tukey * fit.Summary.Scale) < shifts.Length;
    }

    private (double F, double P) SandwichTest(Effect effect)
    {
        if (effect.Columns.All(Sandwich.IsUndetermined)) return (0, 1);
        var influences = Array.ConvertAll(effect.Contrasts, contrast => Sandwich.Influence(contrast));
        double units = Sandwich.EffectiveUnits(influences);
        double[] estimates = Array.ConvertAll(effect.Estimates, estimate => estimate / fit.Noise);
        var (f, freedom) = Compare(estimates, Array.ConvertAll(influences, Sandwich.Contributions));
        return (f, Effect.UpperTailOfF(f, freedom, units - 1));
    }

    /// <summary>
    /// The residuals of the fitted rows with the effect put back, about their median and over their scale. The weights
    /// of the fit must play no part from here on: they favour the rows that agree with the effect.
    /// </summary>
    private Vec ResidualsWithout(Effect effect, Vec[] basis)
    {
        var residuals = Projection.Take(VectorMath.Combine(basis, effect.Estimates), fit.Rows);
        VectorMath.SubtractScaled(residuals, -1, fit.Summary.RawResiduals, residuals);
        var (median, scale) = context.Response.Rule.Measure(new Deviations(residuals), context.Reader.Order);
        VectorMath.Rescale(residuals, median, 1 / scale, residuals);
        return residuals;
    }

    /// <summary>
    /// |Σzψ| / √Σ(zψ)², with the sums by unit, as a normal deviate. If the signs of the units' terms are a matter of
    /// chance, its tail is about that of a normal or lighter, whatever their sizes.
    /// </summary>
    private double Score(Vec[] basis, Vec residuals, Refit kind)
    {
        var psi = CentredPsi(residuals, kind);
        var contributions = new Vec[basis.Length];
        double[] scores = new double[basis.Length];
        for (int a = 0; a < basis.Length; a++)
        {
            var products = a == basis.Length - 1 ? psi : Vec.ToFill(psi.Length);
            VectorMath.Multiply(basis[a], psi, products);
            contributions[a] = ByUnit(products);
            scores[a] = VectorMath.Moments(contributions[a], 0).Sum;
        }

        var (f, freedom) = Compare(scores, contributions);
        return GroupScore.AsDeviate(f * freedom, freedom);
    }

    /// <summary>
    /// The ψ of standardized residuals less its mean, on all rows. It is 0 for those that are not in the fit.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private Vec CentredPsi(Vec residuals, Refit kind)
    {
        var fitted = context.Reader.Spare(residuals.Length);
        MEstimator.Weigh(kind, residuals, scale: 1, fitted);
        VectorMath.Multiply(fitted, fitted, fitted);
        VectorMath.Multiply(fitted, residuals, fitted);
        double mean = VectorMath.Moments(fitted, 0).Sum / fitted.Length;

        var psi = Vec.Filled(context.Rows, 0);
        Span<double> all = psi;
        for (int i = 0; i < fitted.Length; i++) all[(int)fit.Rows[i]] = fitted[i] - mean;
        return psi;
    }

    /// <summary>Σ|z| / √Σz² by unit, for the rarest term of an effect. A dummy on m rows has √m.</summary>
    private double LargestScore(Effect effect) => effect.Columns.Min(column =>
    {
        var sizes = Vec.Of<double>(fit.Projection.Columns[column].Span);
        foreach (ref double size in sizes.Span) size = Math.Abs(size);
        var (sum, squares) = VectorMath.Moments(ByUnit(sizes), 0);
        return sum / Math.Sqrt(squares);
    });

    private Vec ByUnit(Vec values) => context.Design.Subjects?.Sums(values) ?? values;
}
