using OrleansVif.Families;

namespace OrleansVif.Methods.Net;

/// <summary>What a prediction loses on a row that it has not seen. Plainly that is the deviance.</summary>
/// <param name="Data">The responses, and the weight that each row's loss counts with.</param>
internal sealed record HeldOutLoss(Observations Data)
{
    /// <summary>
    /// If set, a Gaussian loss is the absolute error up to this. Outliers then add the same to every model.
    /// </summary>
    public double? Cap { get; init; }

    /// <summary>If set, another family's deviance has this nuisance number, and stops where it is absurd.</summary>
    public double? Nuisance { get; init; }

    /// <summary>The weighted loss of one row.</summary>
    public double Of(int row, double mean)
    {
        var family = Data.Family;
        double y = Data.Y[row];
        double loss = Cap is double cap ? Math.Min(Math.Abs(y - mean), cap) : family.Deviance(y, mean, Nuisance ?? 0);
        if (Nuisance is double nuisance) loss = Math.Min(loss, family.AbsurdDeviance(y, nuisance));
        return Data.Weights[row] * loss;
    }

    /// <summary>The sum of those of the rows from <paramref name="first"/> on.</summary>
    public double Sum(ReadOnlySpan<double> means, int first)
    {
        double sum = 0;
        for (int i = 0; i < means.Length; i++) sum += Of(first + i, means[i]);
        return sum;
    }
}
