using OrleansVif.Kernels;

namespace OrleansVif.Families;

/// <summary>
/// Finds out whether a fit has an infinite estimate, by loosening a prior step by step. A finite fit settles. A
/// separated one keeps moving, though it has nothing left to gain.
/// </summary>
internal static class SeparationCheck
{
    /// <summary>Log-odds of this much for one standard deviation say that a term splits the classes.</summary>
    public const double Steep = 6;

    private const double FirstPrior = 100, LastPrior = 1e6;

    /// <summary>The shares of a linear predictor by which a fit has settled, and by which it is still moving.</summary>
    private const double Settled = 0.01, Moving = 0.1;

    /// <summary>The fall in the deviance that counts as nothing.</summary>
    private const double NoGain = 0.02;

    /// <summary>A column takes part if it moves by this share of the one that moves most.</summary>
    private const double TakesPart = 0.3;

    /// <summary>The fit with no prior, or else that with the weak prior and the columns that separate.</summary>
    public static (GeneralFit Fit, int[] Separating) Fit(GeneralEstimator estimator, PsiKind psi)
    {
        var weak = estimator.Fit(psi, GeneralEstimator.WeakPrior);
        var before = weak;
        for (double prior = FirstPrior; ; prior *= 10)
        {
            var fit = estimator.Fit(before, prior);
            double change = estimator.Distance(before, fit);
            if (change < Settled) return (estimator.Fit(fit, double.PositiveInfinity), []);

            bool isFree = prior > FirstPrior && change > Moving && Math.Abs(Deviance(before) - Deviance(fit)) < NoGain;
            if (isFree || prior >= LastPrior) return (weak, Movers(estimator, before, fit));
            before = fit;
        }
    }

    /// <summary>The standardized columns of a penalized fit that are steep, or separate on their own.</summary>
    public static int[] OfPenalized(Vec[] columns, GeneralFit fit)
    {
        bool isBinomial = fit.Data.Family is BinomialFamily;
        return [.. Enumerable.Range(1, columns.Length - 1).Where(j => IsSteep(j) || Separates(columns[j]))];

        bool IsSteep(int column) => isBinomial && Math.Abs(fit.Coefficients[column]) >= Steep;

        // Counts above 0 must all lie at one end of the column, and events only beyond the other rows.
        bool Separates(Vec column)
        {
            var (low, high) = RangeOf(column, row => fit.Data.Y[row] > 0);
            var (otherLow, otherHigh) = RangeOf(column, row => !isBinomial || fit.Data.Y[row] == 0);
            return high <= otherLow || low >= otherHigh;
        }
    }

    private static (double Low, double High) RangeOf(Vec column, Func<int, bool> counts)
    {
        double low = double.PositiveInfinity, high = double.NegativeInfinity;
        for (int row = 0; row < column.Length; row++)
        {
            if (counts(row)) (low, high) = (Math.Min(low, column[row]), Math.Max(high, column[row]));
        }

        return (low, high);
    }

    /// <summary>That of the rows whose responses the fit believes.</summary>
    private static double Deviance(GeneralFit fit)
    {
        var (family, y, weights, _, _) = fit.Data;
        double sum = 0;
        for (int i = 0; i < y.Length; i++)
        {
            double deviance = family.Deviance(y[i], fit.Means[i], fit.Nuisance);
            double most = fit.Psi == PsiKind.Likelihood ? deviance : family.AbsurdDeviance(y[i], fit.Nuisance);
            sum += weights[i] * Math.Min(deviance, most);
        }

        return sum;
    }

    private static int[] Movers(GeneralEstimator estimator, GeneralFit from, GeneralFit to)
    {
        double[] moves = new double[from.Coefficients.Length];
        VectorMath.SubtractScaled(to.Coefficients, 1, from.Coefficients, moves);
        VectorMath.Multiply(moves, estimator.Units, moves);
        double most = moves.Skip(1).Select(Math.Abs).DefaultIfEmpty().Max();
        return [.. Enumerable.Range(1, moves.Length - 1).Where(j => Math.Abs(moves[j]) >= TakesPart * most)];
    }
}
