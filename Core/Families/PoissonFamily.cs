using OrleansVif.Kernels;
using OrleansVif.Robust;

namespace OrleansVif.Families;

/// <summary>
/// A count, with the log link. The nuisance is the κ of the negative binomial's variance μ + κμ². It is 0 for maximum
/// likelihood and for Huber's ψ, which are Poisson's.
/// </summary>
internal sealed class PoissonFamily() : ResponseFamily(Family.Poisson)
{
    public static readonly PoissonFamily Instance = new();

    /// <summary>The clipped ψ holds a count within this many standard deviations, and one more above.</summary>
    private const double Clip = 2;

    /// <summary>A high count loses its weight between these deviance residuals. A low one has bounded pull.</summary>
    private const double Believed = 3.5, Rejected = 5.5;

    private const double Farthest = 120;

    public override (double Low, double High) Responsive => (-12, double.PositiveInfinity);

    public override double Mean(double eta) => Elementary.Exp(Math.Clamp(eta, -Farthest, Farthest));

    public override double Variance(double mean, double nuisance) => mean * (1 + (nuisance * mean));

    public override double Information(double mean, double nuisance) => mean / (1 + (nuisance * mean));

    public override double Deviance(double y, double mean, double nuisance)
    {
        double own = y > 0 ? y * Elementary.Log(y / mean) : 0;
        if (nuisance == 0) return Math.Max(2 * (own - (y - mean)), 0);
        double rest = Elementary.LogOnePlus(nuisance * y) - Elementary.LogOnePlus(nuisance * mean);
        return Math.Max(2 * (own - ((y + (1 / nuisance)) * rest)), 0);
    }

    public override RowTerms Terms(PsiKind psi, double y, double mean, double nuisance)
    {
        if (psi == PsiKind.Huber)
        {
            var moments = PoissonHuber.Moments(mean);
            double deviation = Math.Sqrt(mean);
            double clipped = Math.Clamp((y - mean) / deviation, -Tuning.Huber, Tuning.Huber);
            return new RowTerms((clipped - moments.Mean) * deviation, moments.Slope * mean, moments.Variance * mean);
        }

        double inflation = 1 + (nuisance * mean), residual = y - mean;
        if (psi == PsiKind.Clipped)
        {
            double bound = Clip * Math.Sqrt(mean * inflation);
            residual = Math.Clamp(residual, -bound, bound + 1);
        }

        double weight = (psi == PsiKind.Redescending ? Credence(y, mean, nuisance) : 1) / inflation;
        return new RowTerms(weight * residual, weight * mean, weight * mean);
    }

    public override double Credence(double y, double mean, double nuisance)
    {
        // Above the mean, the Pearson residual is the larger of the two.
        if (y - mean <= Believed * Math.Sqrt(Variance(mean, nuisance))) return 1;
        double beyond = Math.Max(Math.Sqrt(Deviance(y, mean, nuisance)) - Believed, 0);
        double root = WeightKernels.TukeySqrtWeight(beyond / (Rejected - Believed));
        return root * root;
    }

    public override double Start(Observations data, OrderStatistics order)
    {
        double typical = data.Median(
            i => data.Y[i] > 0 ? Elementary.Log(data.Y[i]) - data.OffsetOf(i) : double.NaN, order);
        double zeros = data.Y.Span.Count(0.0);
        return typical + Elementary.Log((data.Rows - zeros + 0.5) / (data.Rows + 0.5));
    }

    public override double Nuisance(PsiKind psi, Observations data, Vec means, double before, OrderStatistics order)
    {
        if (psi is PsiKind.Likelihood or PsiKind.Huber) return 0;

        // However many zeros there are, most of the other counts are to be believed.
        double least = data.Median(
            i => data.Y[i] > 0 ? KappaFor(data.Y[i] - 1 - means[i], Clip, means[i]) : double.NaN, order);
        double kappa = psi == PsiKind.Clipped
            ? data.Median(i => KappaFor(Math.Abs(data.Y[i] - means[i]), ScaleRule.NormalQuartile, means[i]), order)
            : ByMoments(data, means, before);
        return Math.Max(kappa, least);
    }

    /// <summary>The least κ under which a distance is within so many standard deviations.</summary>
    private static double KappaFor(double distance, double deviations, double mean)
    {
        double deviation = Math.Max(distance, 0) / deviations;
        return Math.Max(((deviation * deviation) - mean) / (mean * mean), 0);
    }

    /// <summary>A step towards the κ under which the believed Pearson residuals have the variance 1.</summary>
    private double ByMoments(Observations data, Vec means, double kappa)
    {
        double excess = 0, total = 0;
        for (int i = 0; i < data.Rows; i++)
        {
            double y = data.Y[i], mean = means[i], inflation = 1 + (kappa * mean);
            double weight = data.Weights[i] * Credence(y, mean, kappa) / (inflation * inflation);
            excess += weight * (((y - mean) * (y - mean)) - mean);
            total += weight * mean * mean;
        }

        return total > 0 ? Math.Max(excess / total, 0) : 0;
    }
}
