using OrleansVif.Families;
using OrleansVif.Kernels;

namespace OrleansVif.Validation;

/// <summary>Rows that a model has not seen, and its predictions for them.</summary>
/// <param name="Family">The kind of the response.</param>
/// <param name="Responses">The responses.</param>
/// <param name="Predictions">The predictions.</param>
/// <param name="Weights">The weights of the rows, if they have any.</param>
internal sealed record HeldOutSample(Family Family, Vec Responses, double[] Predictions, Vec? Weights)
{
    /// <summary>Bounds that keep the sums of a study finite.</summary>
    private const double LargestError = 1e145, LargestSquare = 1e290;

    /// <summary>A trial with the errors on these rows.</summary>
    public Trial Judge(Trial trial, OrderStatistics order)
    {
        double[] errors = new double[Predictions.Length];
        VectorMath.SubtractScaled(Responses, 1, Predictions, errors);
        var family = ResponseFamily.Of(Family);
        return trial with
        {
            Rows = errors.Length,
            Weight = Weights is null ? null : VectorMath.Moments(Weights, 0).Sum,
            MedianError = Weights is null ? order.Median(new Deviations(errors).From(0), Guess.None) : Median(errors),
            AbsoluteError = Math.Min(Mean(i => Math.Abs(errors[i])), LargestError),
            SquaredError = Math.Min(MeanSquare(errors), LargestSquare),
            Deviance = Family == Family.Gaussian ? null : Mean(i => family.Deviance(Responses[i], Predictions[i], 0)),
            Auc = Family == Family.Binomial ? Auc() : null,
        };
    }

    private double WeightOf(int row) => Weights?[row] ?? 1;

    private double Mean(Func<int, double> value)
    {
        var rows = Enumerable.Range(0, Predictions.Length);
        return rows.Sum(i => WeightOf(i) * value(i)) / rows.Sum(WeightOf);
    }

    /// <summary>Without weights it has the bits that stored folds have, so a resumed job gives one result.</summary>
    private double MeanSquare(double[] errors) =>
        Weights is null ? VectorMath.Dot(errors, errors) / errors.Length : Mean(i => errors[i] * errors[i]);

    /// <summary>The least absolute error that half the weight does not exceed.</summary>
    private double Median(double[] errors)
    {
        int[] rising = [.. Enumerable.Range(0, errors.Length).OrderBy(i => Math.Abs(errors[i]))];
        double rest = rising.Sum(WeightOf) / 2;
        int place = 0;
        for (; place < rising.Length - 1 && rest > WeightOf(rising[place]); place++) rest -= WeightOf(rising[place]);
        return Math.Abs(errors[rising[place]]);
    }

    /// <summary>The chance that an event has a higher prediction than another row, or null with one class.</summary>
    private double? Auc()
    {
        double events = 0, others = 0, won = 0;
        var ties = Enumerable.Range(0, Predictions.Length).GroupBy(i => Predictions[i]);
        foreach (var tied in ties.OrderBy(rows => rows.Key))
        {
            double tiedEvents = tied.Sum(i => WeightOf(i) * Responses[i]);
            double tiedOthers = tied.Sum(i => WeightOf(i) * (1 - Responses[i]));
            won += tiedEvents * (others + (tiedOthers / 2));
            events += tiedEvents;
            others += tiedOthers;
        }

        return events > 0 && others > 0 ? won / events / others : null;
    }
}
