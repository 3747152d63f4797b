using MathNet.Numerics;
using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;

namespace OrleansVif.Client.Report;

/// <summary>The scores of variants along the chromosomes: a Manhattan plot.</summary>
internal static class GenomePlot
{
    /// <summary>−log₁₀ of 5 × 10⁻⁸, the usual level of a study of the whole genome.</summary>
    private const double GenomeWide = 7.30103;

    /// <summary>The share of the axis that one character of a label takes.</summary>
    private const double CharacterWidth = 0.007;

    private const int MostNamed = 20;

    private const string Caption =
        "The robust score test of each variant alone, beside the kept terms. Each stem is the best variant of a "
        + "thousandth of the axis. Orange diamonds are in the model, and the dashed line is p = 5e-8.";

    public static Plot Of(IReadOnlyList<VariantScore> scores)
    {
        double top = Math.Max(scores.Max(Height), GenomeWide);
        var plot = new Plot("Scores along the chromosomes", Caption) { IsWide = true }
            .Axis(AxisPosition.Left, "−log10 p", new LinearAxis { Minimum = 0, Maximum = 1.12 * top });
        var axis = new ChromosomeAxis { Position = AxisPosition.Bottom, Title = "Chromosome", Minimum = 0, Maximum = 1 };
        plot.Model.Axes.Add(axis);

        var chromosomes = scores.GroupBy(score => score.Variant.Chromosome).ToList();
        foreach (var chromosome in chromosomes)
            axis.Name(chromosome.Key, (chromosome.First().Along + chromosome.Last().Along) / 2);
        foreach (var (parity, colour) in new[] { Plot.Blue, Plot.Grey }.Index())
        {
            var own = chromosomes.Where((_, index) => index % 2 == parity).SelectMany(chromosome => chromosome).ToList();
            plot.Line(own.SelectMany(Stem), OxyColor.FromAColor(130, colour)).Dots(own.Select(Tip), colour, 1.6);
        }

        VariantScore[] selected = [.. scores.Where(score => score.IsSelected)];
        foreach (var score in selected.OrderByDescending(score => score.Score).Take(MostNamed))
            plot.Model.Annotations.Add(NameOf(score));
        return plot
            .Line([(0, GenomeWide), (1, GenomeWide)], Plot.Grey, style: LineStyle.Dash)
            .Dots(selected.Select(Tip), Plot.Orange, 4, MarkerType.Diamond);
    }

    /// <summary>−log₁₀ of the two-sided p-value. Where that would underflow, it comes from the normal tail's limit.</summary>
    public static double Height(VariantScore score)
    {
        double z = score.Score;
        return z < 30
            ? -Math.Log10(SpecialFunctions.Erfc(z / Math.Sqrt(2)))
            : ((z * z / 2) + Math.Log(z * Math.Sqrt(Math.PI / 2))) / Math.Log(10);
    }

    private static (double X, double Y) Tip(VariantScore score) => (score.Along, Height(score));

    private static (double X, double Y)[] Stem(VariantScore score) => [(score.Along, 0), Tip(score), (score.Along, 0)];

    private static TextAnnotation NameOf(VariantScore score) => new()
    {
        Text = Plot.Label(score.Term),
        TextPosition = new DataPoint(score.Along, Height(score)),
        TextHorizontalAlignment = score.Along > 0.9 ? HorizontalAlignment.Right : HorizontalAlignment.Left,
        TextVerticalAlignment = VerticalAlignment.Bottom,
        Offset = new ScreenVector(0, -3),
        FontSize = 10,
        StrokeThickness = 0,
    };

    /// <summary>An axis with a label under the middle of each chromosome that has room for one.</summary>
    private sealed class ChromosomeAxis : LinearAxis
    {
        private readonly Dictionary<double, string> _names = [];
        private double _taken = -1;

        public void Name(string chromosome, double middle)
        {
            string label = Plot.Label(chromosome);
            double reach = CharacterWidth * (label.Length + 0.5) / 2;
            if (middle - reach < _taken) return;
            _names[middle] = label;
            _taken = middle + reach;
        }

        public override void GetTickValues(
            out IList<double> majorLabelValues, out IList<double> majorTickValues, out IList<double> minorTickValues)
        {
            majorLabelValues = [.. _names.Keys];
            majorTickValues = [];
            minorTickValues = [];
        }

        protected override string FormatValueOverride(double x) => _names.GetValueOrDefault(x, "");
    }
}
