using OrleansVif.Families;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Stepwise;

/// <summary>
/// The tests of an effect for events, counts and weighted rows. A Wald test fails just where an effect is largest, so
/// these take the scores of the fit without the effect, on the same rows.
/// </summary>
internal sealed class ScoreTests(SelectionContext context, GuardedFit fit) : IEffectTests
{
    /// <summary>The self-normalized score of five rows that agree. Fewer can be outliers that share a level.</summary>
    private const double FewestAgreeing = 2.2;

    /// <summary>Rows' scores that are this skewed are those of rare events, of which four or five may agree.</summary>
    private const double RareSkewness = 2, FewestEvents = 2;

    /// <summary>Events that vary over this many times the model's have weights that depend on them.</summary>
    private const double MostExcess = 1.5;

    private Observations Data => field ??= context.Observations().Within(Mask());

    private Subjects? Subjects => context.Design.Subjects;

    public double QuickP(Effect effect, double alpha) => effect.P < alpha ? effect.P : P(effect, alpha);

    public double P(Effect effect, double alpha)
    {
        if (effect.Size == 0 || fit.IsExact) return effect.P;
        var all = fit.Projection.Columns;
        Vec[] others = [.. all.Where((_, column) => !effect.Columns.Contains(column))];
        Vec[] terms = Array.ConvertAll(effect.Columns, column => all[column]);
        var without = FitSummary.FitGeneral(context, others, Data, PsiKind.Redescending);
        if (Data.Family is not BinomialFamily binomial)
        {
            // The one is the better among outliers, and the other sees an effect that makes outliers.
            return ByMoments(without, others, terms, [PsiKind.Redescending, PsiKind.Clipped]);
        }

        double p = Subjects is null && terms is [var term] ? ByEvents(binomial, without, others, term) : 1;
        bool isSettled = p < alpha || (Subjects is null && terms.Length == 1 && context.Design.Weights is null);
        return isSettled ? p : Math.Min(p, ByMoments(without, others, terms, [PsiKind.Redescending]));
    }

    public double Inflation(Effect effect)
    {
        if (fit.IsExact || effect.Size == 0) return 1;
        double variance = effect.Basis().Average(basis =>
        {
            VectorMath.Multiply(basis, fit.Projection.SqrtWeights, basis);
            var contributions = Contributions(basis, fit.Residuals);
            return VectorMath.Dot(contributions, contributions);
        });
        return variance > EffectTests.Inflated ? variance : 1;
    }

    /// <summary>The parts of some terms that other columns leave, orthonormal under some weights.</summary>
    private static Vec[] Basis(Vec[] others, Vec[] terms, Vec sqrtWeights)
    {
        Vec[] all = [.. others, .. terms];
        var r = LeastSquares.FitQuickly(all, sqrtWeights, sqrtWeights).R;
        return [.. Enumerable.Range(others.Length, terms.Length).Where(j => !r.IsDependent(j)).Select(Part)];

        Vec Part(int column)
        {
            double[] unit = new double[all.Length];
            unit[column] = 1;
            r.Solve(unit);
            return VectorMath.Combine(all, unit);
        }
    }

    /// <summary>Independent events have no freedom but their probabilities, so those give the score's tail.</summary>
    private double ByEvents(BinomialFamily family, GeneralFit without, Vec[] others, Vec term)
    {
        var rows = without.Rows();
        if (Basis(others, [term], rows.SqrtWeights) is not [var factors]) return 1;
        double score = 0;
        for (int i = 0; i < factors.Length; i++)
        {
            factors[i] *= Data.Weights[i] * family.WeightOf(without.Psi, without.Means[i], without.Nuisance);
            score += factors[i] * (Data.Y[i] - without.Means[i]);
        }

        // Wrong labels make confident rows vary more than the model says.
        double excess = Math.Max(rows.Squares() / VectorMath.Moments(rows.Variances, 0).Sum, 1);
        if (context.Design.Weights is not null && excess > MostExcess) return 1;
        return Saddlepoint.TwoSidedP(score / Math.Sqrt(excess), factors, without.Means);
    }

    /// <summary>
    /// Tests that must all pass. Two pool the variance and skewness of the rows' scores, over all rows and over those
    /// with like means. The last divides by the root of the sum of their squares by unit, and so holds whatever their
    /// variances. A term on a few rows or a few events cannot reach its level, and is excused if those agree.
    /// </summary>
    private double ByMoments(GeneralFit without, Vec[] others, Vec[] terms, PsiKind[] kinds)
    {
        Vec sqrtWeights = Vec.ToFill(Data.Rows), deviations = Vec.ToFill(Data.Rows);
        for (int i = 0; i < Data.Rows; i++)
        {
            double information = Data.Family.Information(without.Means[i], without.Nuisance);
            sqrtWeights[i] = Math.Sqrt(Data.Weights[i] * information);
            deviations[i] = Data.Weights[i] * Math.Sqrt(information);
        }

        var basis = Basis(others, terms, sqrtWeights);
        if (basis.Length == 0) return 1;
        double largest = Subjects is null ? terms.Min(term => LargestScore(term, deviations)) : double.PositiveInfinity;
        double freedom = fit.Rows.Length - others.Length, correction = fit.Rows.Length / freedom;
        var byMean = PooledScores.ByMean(without.Means);
        return kinds.Min(psi =>
        {
            var scores = CentredScores(without, psi, sqrtWeights);
            var all = new PooledScores(PooledScores.Together(Data.Rows), scores, deviations, correction);
            var alike = new PooledScores(byMean, scores, deviations, correction);
            double pooled = Math.Max(all.P(basis, freedom), alike.P(basis, freedom));
            double own = SelfNormalized(basis, scores);
            bool rowsAgree = own >= Math.Max(EffectTests.ShareOfLargest * largest, FewestAgreeing);

            // A clipped rare count says only that something happened, however its size varies.
            bool eventsAgree = psi == PsiKind.Clipped && Subjects is null && basis is [var term]
                && own >= FewestEvents && all.OutwardSkewness(term) * largest >= RareSkewness;
            return rowsAgree || eventsAgree ? pooled : Math.Max(pooled, Tuning.TwoSidedP(own));
        });
    }

    private Vec CentredScores(GeneralFit without, PsiKind psi, Vec sqrtWeights)
    {
        var scores = Vec.ToFill(Data.Rows);
        for (int i = 0; i < Data.Rows; i++)
            scores[i] = Data.Weights[i] * Data.Family.Terms(psi, Data.Y[i], without.Means[i], without.Nuisance).Score;
        double mean = VectorMath.Moments(scores, 0).Sum / VectorMath.Dot(sqrtWeights, sqrtWeights);
        for (int i = 0; i < Data.Rows; i++) scores[i] -= mean * sqrtWeights[i] * sqrtWeights[i];

        // No test depends on the unit, and this one keeps the cubes in range.
        double length = Math.Sqrt(VectorMath.Dot(scores, scores));
        VectorMath.Rescale(scores, 0, length > 0 ? 1 / length : 0, scores);
        return scores;
    }

    private double SelfNormalized(Vec[] basis, Vec scores)
    {
        var contributions = Array.ConvertAll(basis, vector => Contributions(vector, scores));
        double[] sums = Array.ConvertAll(contributions, values => VectorMath.Moments(values, 0).Sum);
        var (f, freedom) = EffectTests.Compare(sums, contributions);
        return GroupScore.AsDeviate(f * freedom, freedom);
    }

    private Vec Contributions(Vec factors, Vec scores)
    {
        var products = Vec.ToFill(scores.Length);
        VectorMath.Multiply(factors, scores, products);
        return Subjects?.Sums(products) ?? products;
    }

    /// <summary>Σ|g| / √Σg², for the standard deviations g of a term's contributions.</summary>
    private double LargestScore(Vec term, Vec deviations)
    {
        var sizes = Contributions(term, deviations);
        return new Deviations(sizes).From(0).Mean() * sizes.Length / Math.Sqrt(VectorMath.Dot(sizes, sizes));
    }

    private Vec Mask()
    {
        var mask = Vec.Filled(context.Rows, 0);
        foreach (long row in fit.Rows) mask[(int)row] = 1;
        return mask;
    }
}
