using OrleansVif.Kernels;

namespace OrleansVif.Families;

/// <summary>Solves the estimating equations of any family by Fisher's scoring.</summary>
/// <param name="columns">X, whose first column is all ones.</param>
/// <param name="data">The response.</param>
/// <param name="order">Work space for medians.</param>
/// <param name="cancellation">Stops an iteration.</param>
internal sealed class GeneralEstimator(
    Vec[] columns, Observations data, OrderStatistics order, CancellationToken cancellation)
{
    /// <summary>
    /// The standard deviation of a normal prior on each <see cref="Units"/> that keeps a fit finite, and moves little
    /// where the data has a say.
    /// </summary>
    public const double WeakPrior = 2.5;

    private const int MostSteps = 300;

    /// <summary>The most that a step may move a linear predictor, while the mean responds to it.</summary>
    private const double LongestStep = 3;

    /// <summary>The tolerance of a fit that only starts another.</summary>
    private const double Rough = 0.03;

    /// <summary>The iteration ends when no linear predictor moves by this share of itself, or of its unit.</summary>
    public double Tolerance { get; init; } = 1e-9;

    /// <summary>
    /// A typical change in each column: Σd² / Σ|d| about its median, which is the step of a dummy however rare.
    /// </summary>
    public double[] Units => field ??= Array.ConvertAll(columns, UnitOf);

    private bool IsLinear => data.Family.Id == Family.Gaussian;

    /// <summary>Fits from scratch. A Gaussian fit is always finite, and ignores the prior.</summary>
    public GeneralFit Fit(PsiKind psi, double prior = double.PositiveInfinity)
    {
        double[] beta = new double[columns.Length];
        beta[0] = data.Family.Start(data, order);
        var fit = new GeneralFit(data, psi, beta, Vec.Empty, Nuisance: 0, Converged: false);
        if (IsLinear && psi != PsiKind.Likelihood) fit = Iterate(fit with { Psi = PsiKind.Likelihood }, prior, Rough);
        if (psi is PsiKind.Huber or PsiKind.Redescending)
            fit = Iterate(fit with { Psi = PsiKind.Clipped }, prior, Rough);
        return Iterate(fit with { Psi = psi }, prior, Tolerance);
    }

    /// <summary>Goes on from a fit, under another prior.</summary>
    public GeneralFit Fit(GeneralFit start, double prior) => Iterate(start, prior, Tolerance);

    /// <summary>Given coefficients as a fit, with a given nuisance number or else that of maximum likelihood.</summary>
    public GeneralFit At(double[] beta, double? nuisance)
    {
        var means = data.Predictors(columns, beta);
        data.Means(means, means);
        nuisance ??= data.Family.Nuisance(PsiKind.Likelihood, data, means, before: 0, order);
        return new GeneralFit(data, PsiKind.Likelihood, beta, means, nuisance.Value, Converged: true);
    }

    /// <summary>The largest share by which a linear predictor differs between two fits.</summary>
    public double Distance(GeneralFit from, GeneralFit to)
    {
        Vec eta = data.Predictors(columns, from.Coefficients), moves = data.Predictors(columns, to.Coefficients);
        VectorMath.SubtractScaled(moves, 1, eta, moves);
        return LargestChange(eta, moves, unit: 1);
    }

    /// <summary>The share of a step that moves no linear predictor too far where the mean responds to it.</summary>
    public static double SafeShare(ResponseFamily family, ReadOnlySpan<double> eta, ReadOnlySpan<double> step)
    {
        if (family.Id == Family.Gaussian) return 1;
        var (low, high) = family.Responsive;
        double share = 1;
        for (int i = 0; i < eta.Length; i++)
        {
            if (Math.Abs(share * step[i]) <= LongestStep) continue;
            double from = Math.Clamp(eta[i], low, high), farthest = from + Math.CopySign(LongestStep, step[i]);
            if (farthest > low && farthest < high) share = Math.Min(share, (farthest - eta[i]) / step[i]);
        }

        return share;
    }

    private GeneralFit Iterate(GeneralFit start, double prior, double tolerance)
    {
        double[] beta = [.. start.Coefficients];
        double nuisance = start.Nuisance, damping = 1, change = double.PositiveInfinity;
        Vec eta = data.Predictors(columns, beta), means = Vec.ToFill(data.Rows), moves = Vec.ToFill(data.Rows);
        Vec scores = Vec.ToFill(data.Rows), weights = Vec.ToFill(data.Rows);
        var used = Vec.ToFill(data.Rows);
        VectorMath.ReplaceOutside(data.Weights, 0, 0, 1, used);
        double[]? last = null;
        for (int step = 0; ; step++)
        {
            cancellation.ThrowIfCancellationRequested();
            data.Means(eta, means);
            nuisance = data.Family.Nuisance(start.Psi, data, means, nuisance, order);
            bool isExact = IsLinear && start.Psi != PsiKind.Likelihood && data.Rule.IsExact(nuisance) && step > 0;
            if (change <= tolerance || isExact || step == MostSteps)
                return new GeneralFit(data, start.Psi, beta, means, nuisance, change <= 1e-4 || isExact);

            Weigh(start.Psi, means, nuisance, scores, weights);
            var (delta, factor) = Direction(beta, scores, weights, prior);

            // Steps that turn back without shrinking go round in a circle.
            if (last is not null && TurnsBack(factor.Times(delta), factor.Times(last))) damping /= 2;
            last = delta;

            moves.Span.Clear();
            MatrixMath.SubtractCombination(moves, Array.ConvertAll(delta, value => -value), columns);
            VectorMath.Multiply(moves, used, moves);
            double length = damping * SafeShare(data.Family, eta, moves);
            change = damping * LargestChange(eta, moves, IsLinear ? nuisance : 1);
            VectorMath.SubtractScaled(beta, -length, delta, beta);
            VectorMath.SubtractScaled(eta, -length, moves, eta);
        }
    }

    private static bool TurnsBack(double[] step, double[] last) =>
        VectorMath.Dot(step, last) < -0.7 * VectorMath.Dot(last, last);

    private double LargestChange(ReadOnlySpan<double> eta, ReadOnlySpan<double> moves, double unit)
    {
        double largest = 0, ofItself = IsLinear ? 1e-6 : 1;
        for (int i = 0; i < eta.Length; i++)
        {
            double size = unit + (ofItself * Math.Abs(eta[i]));
            if (Math.Abs(moves[i]) > largest * size) largest = Math.Abs(moves[i]) / size;
        }

        return largest;
    }

    private void Weigh(
        PsiKind psi, ReadOnlySpan<double> means, double nuisance, Span<double> scores, Span<double> weights)
    {
        ReadOnlySpan<double> y = data.Y, own = data.Weights;
        for (int i = 0; i < y.Length; i++)
        {
            var terms = data.Family.Terms(psi, y[i], means[i], nuisance);
            scores[i] = own[i] * terms.Score;
            weights[i] = own[i] * terms.Weight;
        }
    }

    /// <summary>(XᵀWX + Λ)⁻¹(Xᵀu − Λβ), with Λ the precisions of the prior.</summary>
    private (double[] Step, TriangularFactor Factor) Direction(double[] beta, Vec scores, Vec weights, double prior)
    {
        var information = MatrixMath.CrossProducts(columns, weights);
        double[] gradient = new double[beta.Length];
        VectorMath.Dots(scores, columns, gradient);
        for (int j = 1; j < beta.Length && !IsLinear && double.IsFinite(prior); j++)
        {
            double precision = Units[j] / prior * (Units[j] / prior);
            information[j * (beta.Length + 1)] += precision;
            gradient[j] -= precision * beta[j];
        }

        var factor = TriangularFactor.Cholesky(information);
        return (factor.SolveNormal(gradient), factor);
    }

    private double UnitOf(Vec column)
    {
        double median = order.Median(new Deviations(column), Guess.None);
        double distances = new Deviations(column).From(median).Mean() * column.Length;
        return distances > 0 ? VectorMath.Moments(column, median).Squares / distances : 1;
    }
}
