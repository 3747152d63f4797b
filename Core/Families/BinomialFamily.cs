using OrleansVif.Kernels;
using OrleansVif.Robust;

namespace OrleansVif.Families;

/// <summary>
/// An event or none, with the logit link. Every ψ is y − μ times a weight that depends on μ alone, so none is biased.
/// The nuisance is the share of events.
/// </summary>
internal sealed class BinomialFamily() : ResponseFamily(Family.Binomial)
{
    public static readonly BinomialFamily Instance = new();

    /// <summary>
    /// A label is as likely wrong as right where its probability is this part of its class's share. So a rare event is
    /// not taken for an outlier.
    /// </summary>
    private const double Doubt = 0.05;

    /// <summary>Beyond this the probability is within 1e-13 of its end, and stays there.</summary>
    private const double Farthest = 30;

    public override (double Low, double High) Responsive => (-12, 12);

    public override double Mean(double eta) => 1 / (1 + Elementary.Exp(-Math.Clamp(eta, -Farthest, Farthest)));

    public override double Variance(double mean, double nuisance) => mean * (1 - mean);

    public override double Information(double mean, double nuisance) => mean * (1 - mean);

    public override double Deviance(double y, double mean, double nuisance) =>
        -2 * Elementary.Log(y > 0 ? mean : 1 - mean);

    public override RowTerms Terms(PsiKind psi, double y, double mean, double nuisance)
    {
        double weight = WeightOf(psi, mean, nuisance), variance = mean * (1 - mean);
        return new RowTerms(weight * (y - mean), weight * variance, weight * weight * variance);
    }

    /// <summary>What y − μ is multiplied by.</summary>
    public double WeightOf(PsiKind psi, double mean, double share)
    {
        if (psi == PsiKind.Likelihood) return 1;
        if (psi == PsiKind.Redescending) return Credence(1, mean, share) * Credence(0, mean, share);
        double bound = Tuning.Huber * Math.Sqrt(mean * (1 - mean));
        return Math.Min(1 - mean, bound) + Math.Min(mean, bound);
    }

    public override double Credence(double y, double mean, double nuisance) =>
        y > 0 ? mean / (mean + (Doubt * nuisance)) : (1 - mean) / (1 - mean + (Doubt * (1 - nuisance)));

    public override double AbsurdDeviance(double y, double nuisance) =>
        -2 * Elementary.Log(Doubt * (y > 0 ? nuisance : 1 - nuisance));

    public override double Start(Observations data, OrderStatistics order)
    {
        double share = ShareOfEvents(data);
        return Elementary.Log(share / (1 - share)) - (data.Offset is null ? 0 : data.WeightedMean(data.Offset));
    }

    public override double Nuisance(PsiKind psi, Observations data, Vec means, double before, OrderStatistics order) =>
        ShareOfEvents(data);

    private static double ShareOfEvents(Observations data) => Math.Clamp(data.WeightedMean(data.Y), 1e-9, 1 - 1e-9);
}
