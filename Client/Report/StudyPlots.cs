using MathNet.Numerics.Statistics;
using OrleansVif.Client.Printing;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;

namespace OrleansVif.Client.Report;

/// <summary>The figures of cross-validations, stability runs and simulations.</summary>
internal static class StudyPlots
{
    private const int MostBars = 40, MostDesigns = 24, MostOutliers = 40;

    public static IEnumerable<Plot> Of(object result) => result switch
    {
        CrossValidationResult { Methods: var methods } =>
        [
            Boxes("Median absolute error", "Each fold gives one value. Lower is better.", methods.Select(score => (score.Method, score.Folds.Select(fold => fold.MedianAbsoluteError)))),
            Boxes("Root mean squared error", "Outliers in a held-out fold raise it for every method.", methods.Select(score => (score.Method, score.Folds.Select(fold => fold.Rmse)))),
            Boxes("Terms", "The size of each fold's model.", methods.Select(score => (score.Method, score.Folds.Select(fold => (double)fold.Terms)))),
        ],
        StabilityResult stability =>
        [
            Bars("Selection frequency", $"The share of the orders that select each term.{(stability.Counts.Count > MostBars ? $" The top {MostBars} are shown." : "")}", "Percent of orders",
                stability.Counts.Select(term => (term.Key, 100.0 * term.Value / stability.Orders)), 100),
            Bars("Model size", "How many orders give each number of terms.", "Orders", stability.Sizes.Order().CountBy(size => size).Select(size => (Wording.Count(size.Key, "term"), (double)size.Value))),
        ],
        StudyResult study =>
        [
            Bars("Exact recovery", "The share of all runs that select exactly the true terms.", "Percent of runs", study.Methods.Select(m => (Wording.Name(m.Method), m.Correct)), 100),
            .. study.Cells.Take(MostDesigns).Select(cell => Boxes("Squared error over σ²", StudyPages.Title(cell.Design), cell.Methods.Select(m => (m.Method, m.MseByRun.AsEnumerable())))),
        ],
        _ => [],
    };

    private static Plot Bars(string title, string caption, string unit, IEnumerable<(string Label, double Value)> values, double maximum = double.NaN)
    {
        var bars = values.Take(MostBars).ToArray();
        var plot = new Plot(title, caption, Plot.HeightFor(bars.Length))
            .Labels(AxisPosition.Left, bars.Select(bar => bar.Label)).Axis(AxisPosition.Bottom, unit, new LinearAxis { Minimum = 0, Maximum = maximum, MinimumMajorStep = 1 });
        var series = new BarSeries { FillColor = Plot.Blue };
        series.Items.AddRange(bars.Select(bar => new BarItem(bar.Value)));
        plot.Model.Series.Add(series);
        return plot;
    }

    private static Plot Boxes(string title, string caption, IEnumerable<(Method Method, IEnumerable<double> Values)> groups)
    {
        var plot = new Plot(title, caption).Labels(AxisPosition.Bottom, groups.Select(group => Wording.Name(group.Method))).Axis(AxisPosition.Left, title);
        var series = new BoxPlotSeries { Fill = OxyColor.FromAColor(60, Plot.Blue), Stroke = Plot.Blue, BoxWidth = 0.5 };
        foreach (var (j, group) in groups.Index())
        {
            double[] sorted = [.. group.Values.Order()];
            double lower = Quantile(0.25), upper = Quantile(0.75), reach = 1.5 * (upper - lower);
            var isInside = sorted.ToLookup(value => value >= lower - reach && value <= upper + reach);
            double[] outside = [.. isInside[false]];
            series.Items.Add(new BoxPlotItem(j, isInside[true].First(), lower, Quantile(0.5), upper, isInside[true].Last())
            {
                Outliers = [.. outside.Where((_, i) => i % ((outside.Length / MostOutliers) + 1) == 0 || i == outside.Length - 1)],
            });

            double Quantile(double probability) => SortedArrayStatistics.QuantileCustom(sorted, probability, QuantileDefinition.R7);
        }

        plot.Model.Series.Add(series);
        return plot;
    }
}
