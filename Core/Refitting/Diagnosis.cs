using MathNet.Numerics.Distributions;
using OrleansVif.Planning;
using OrleansVif.Selection;

namespace OrleansVif.Refitting;

/// <summary>Boils the rows and the stream of a selection down to what a plot can show.</summary>
internal static class Diagnosis
{
    private const int SampleRows = 1500, WorstRows = 300, QuantileSteps = 300, MarkedTurns = 300;

    /// <summary>
    /// Each turn that is kept lies this much further along than the last, which is even on a log axis.
    /// </summary>
    private const double TurnSpacing = 1.03;

    public static Diagnostics Of(Design design, Outcome outcome, FittedModel model)
    {
        int n = design.Rows;
        double[] fitted = model.PredictUsable(design.Source, design.SourceRows());
        double[] residuals = new double[n], weights = new double[n];
        var worst = new PriorityQueue<int, (double, double)>();
        for (int i = 0; i < n; i++)
        {
            bool isFitted = outcome.Rows is not { } rows || rows.Length == n || Array.BinarySearch(rows, i) >= 0;
            double response = design.Response[i] + design.TakenOff(i), mean = fitted[design.Matrix.SourceRow(i)];
            residuals[i] = response - mean;
            weights[i] = isFitted ? model.Weight(response, mean) : 0;
            if (weights[i] >= FittedModel.LowWeight) continue;
            worst.Enqueue(i, (-weights[i], Math.Abs(residuals[i])));
            if (worst.Count > WorstRows) worst.Dequeue();
        }

        // Rows that the method left out would lend the plots a pattern that the fit does not have.
        int used = outcome.Rows?.Length ?? n;
        int count = Math.Min(used, SampleRows);
        var worstFirst = worst.UnorderedItems.OrderByDescending(row => row.Priority).ThenBy(row => row.Element);
        return new Diagnostics(
            [.. Enumerable.Range(0, count).Select(i => Row(Used((int)((long)i * used / count))))],
            [.. worstFirst.Select(row => Row(row.Element))],
            Quantiles([.. Enumerable.Range(0, used).Select(i => residuals[Used(i)])]),
            [.. Thin(outcome.Stream, outcome.Tested)])
        {
            Calibration = design.Family == Family.Gaussian ? null : Calibration.Of(design, outcome, model, fitted),
            Path = outcome.Path,
            PathTerms = outcome.PathTerms?.Select(design.NameOf).ToArray(),
        };

        int Used(int place) => outcome.Rows is { } rows ? (int)rows[place] : place;

        RowFit Row(int i)
        {
            int row = design.Matrix.SourceRow(i);
            return new RowFit(design.Source.RowNumber(row), fitted[row], residuals[i], weights[i]);
        }
    }

    /// <summary>Order statistics at even steps of the normal quantile, so that the tails keep their detail.</summary>
    private static QuantilePair[] Quantiles(double[] residuals)
    {
        Array.Sort(residuals);
        int n = residuals.Length;
        double edge = Normal.InvCDF(0, 1, 0.5 / n);
        var ranks = Enumerable.Range(0, QuantileSteps + 1).Select(RankAt).Distinct();
        return [.. ranks.Select(rank => new QuantilePair(Normal.InvCDF(0, 1, (rank + 0.5) / n), residuals[rank]))];

        int RankAt(int step) => (int)(n * Normal.CDF(0, 1, edge * (1 - (2.0 * step / QuantileSteps))));
    }

    private static IEnumerable<StreamStep> Thin(IEnumerable<StreamStep> stream, long turns)
    {
        int last = 0, marked = 0;
        bool followsMark = false;
        foreach (var step in stream)
        {
            bool isMarked = step.Accepted && marked < MarkedTurns;
            if (isMarked) marked++;
            if (isMarked || followsMark || step.Turn >= last * TurnSpacing || step.Turn == turns)
            {
                last = step.Turn;
                yield return step;
            }

            followsMark = isMarked;
        }
    }
}
