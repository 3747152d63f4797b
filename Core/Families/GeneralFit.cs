using OrleansVif.Kernels;

namespace OrleansVif.Families;

/// <summary>A generalized linear fit.</summary>
/// <param name="Data">What was fitted.</param>
/// <param name="Psi">How.</param>
/// <param name="Coefficients">One for each column.</param>
/// <param name="Means">The fitted mean of each row.</param>
/// <param name="Nuisance">The family's nuisance number.</param>
/// <param name="Converged">Whether the iteration settled.</param>
internal sealed record GeneralFit(
    Observations Data, PsiKind Psi, double[] Coefficients, Vec Means, double Nuisance, bool Converged)
{
    /// <summary>The terms of all rows, under their weights.</summary>
    public RowVectors Rows()
    {
        int n = Data.Rows;
        var rows = new RowVectors(Vec.ToFill(n), Vec.ToFill(n), Vec.ToFill(n), Vec.ToFill(n));
        for (int i = 0; i < n; i++)
        {
            var terms = Data.Family.Terms(Psi, Data.Y[i], Means[i], Nuisance);
            double weight = Data.Weights[i];
            rows.SqrtWeights[i] = Math.Sqrt(weight * terms.Weight);
            rows.Residuals[i] = rows.SqrtWeights[i] > 0 ? weight * terms.Score / rows.SqrtWeights[i] : 0;
            rows.Slopes[i] = weight * terms.Slope;
            rows.Variances[i] = weight * weight * terms.Variance;
        }

        return rows;
    }

    /// <summary>How many rows with a weight have a response that is believed less than this.</summary>
    public int CountBelow(double credence)
    {
        int count = 0;
        for (int i = 0; i < Data.Rows; i++)
        {
            if (Data.Weights[i] > 0 && Data.Family.Credence(Data.Y[i], Means[i], Nuisance) < credence) count++;
        }

        return count;
    }
}

/// <summary>A fit as a weighted least-squares problem.</summary>
/// <param name="SqrtWeights">The roots of the working weights.</param>
/// <param name="Residuals">The scores over those.</param>
/// <param name="Slopes">The slopes of the scores.</param>
/// <param name="Variances">Their variances under the model.</param>
internal sealed record RowVectors(Vec SqrtWeights, Vec Residuals, Vec Slopes, Vec Variances)
{
    /// <summary>The sum of the squared scores.</summary>
    public double Squares()
    {
        double sum = 0;
        for (int i = 0; i < Residuals.Length; i++)
            sum += Residuals[i] * SqrtWeights[i] * (Residuals[i] * SqrtWeights[i]);
        return sum;
    }
}
