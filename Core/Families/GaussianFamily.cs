using OrleansVif.Kernels;
using OrleansVif.Robust;

namespace OrleansVif.Families;

/// <summary>A measurement. The nuisance is the scale of the residuals.</summary>
internal sealed class GaussianFamily() : ResponseFamily(Family.Gaussian)
{
    public static readonly GaussianFamily Instance = new();

    public override (double Low, double High) Responsive => (double.NegativeInfinity, double.PositiveInfinity);

    public override double Mean(double eta) => eta;

    public override double Variance(double mean, double nuisance) => nuisance * nuisance;

    public override double Information(double mean, double nuisance) => 1;

    public override double Deviance(double y, double mean, double nuisance) => (y - mean) * (y - mean);

    public override RowTerms Terms(PsiKind psi, double y, double mean, double nuisance)
    {
        double residual = y - mean;
        if (psi == PsiKind.Likelihood) return new RowTerms(residual, weight: 1, variance: 1);
        if (psi != PsiKind.Redescending)
        {
            double huber = WeightKernels.Huber(residual, Tuning.Huber * nuisance);
            return new RowTerms(huber * residual, huber, MEstimator.Slope(Refit.Huber, huber), Variance: huber);
        }

        double root = WeightKernels.TukeySqrtWeight(residual / (Tuning.Tukey * nuisance)), weight = root * root;
        return new RowTerms(weight * residual, weight, MEstimator.Slope(Refit.Tukey, root), Variance: weight);
    }

    public override double Credence(double y, double mean, double nuisance) =>
        Terms(PsiKind.Redescending, y, mean, nuisance).Weight;

    public override double Start(Observations data, OrderStatistics order) => 0;

    public override double Nuisance(PsiKind psi, Observations data, Vec means, double before, OrderStatistics order)
    {
        Span<double> residuals = Vec.ToFill(data.Rows);
        int count = 0;
        for (int i = 0; i < data.Rows; i++)
        {
            if (data.Weights[i] > 0) residuals[count++] = data.Y[i] - means[i];
        }

        return data.Rule.AboutZero(residuals[..count], unused: 0, order, before, change: double.PositiveInfinity);
    }
}
