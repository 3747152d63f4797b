using OrleansVif.Kernels;
using OrleansVif.Robust;

namespace OrleansVif.Families;

/// <summary>The response as a generalized linear model sees it.</summary>
/// <param name="Family">Its family.</param>
/// <param name="Y">Its values. A Gaussian response is centred, and has its offset taken off.</param>
/// <param name="Weights">The weight of each row, about 1 on average. Rows with the weight 0 play no part.</param>
/// <param name="Offset">The known part of each linear predictor, if there is one.</param>
/// <param name="Rule">How the scale of a Gaussian response is measured.</param>
internal sealed record Observations(ResponseFamily Family, Vec Y, Vec Weights, Vec? Offset, ScaleRule Rule)
{
    public int Rows => Y.Length;

    /// <summary>The same on the rows that a mask has a 1 for.</summary>
    public Observations Within(Vec mask)
    {
        var weights = Vec.ToFill(Rows);
        VectorMath.Multiply(Weights, mask, weights);
        return this with { Weights = weights };
    }

    /// <summary>The same for some of the rows alone.</summary>
    public Observations On(long[] rows) => this with
    {
        Y = Projection.Take(Y, rows),
        Weights = Projection.Take(Weights, rows),
        Offset = Offset is null ? null : Projection.Take(Offset, rows),
    };

    public double OffsetOf(int row) => Offset is null ? 0 : Offset[row];

    /// <summary>The offset plus Xβ.</summary>
    public Vec Predictors(Vec[] columns, double[] beta)
    {
        var eta = VectorMath.Combine(columns, beta);
        if (Offset is not null) VectorMath.SubtractScaled(eta, -1, Offset, eta);
        return eta;
    }

    /// <summary>Writes the mean of each linear predictor.</summary>
    public void Means(ReadOnlySpan<double> eta, Span<double> means)
    {
        for (int i = 0; i < eta.Length; i++) means[i] = Family.Mean(eta[i]);
    }

    /// <summary>The median of some value of the rows that have weight, without those for which it is NaN.</summary>
    public double Median(Func<int, double> value, OrderStatistics order)
    {
        Span<double> values = Vec.ToFill(Rows);
        int count = 0;
        for (int i = 0; i < Rows; i++)
        {
            values[count] = Weights[i] > 0 ? value(i) : double.NaN;
            if (!double.IsNaN(values[count])) count++;
        }

        return count == 0 ? 0 : order.Median(new Deviations(values[..count]), Guess.None);
    }

    public double WeightedMean(Vec values) => VectorMath.Dot(Weights, values) / VectorMath.Moments(Weights, 0).Sum;
}
