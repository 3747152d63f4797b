using System.Globalization;
using System.Text.RegularExpressions;
using OrleansVif.Data.Output;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace OrleansVif.Client.Report;

/// <summary>One figure of the report, drawn by OxyPlot, and the look that all figures share.</summary>
internal sealed partial class Plot(string title, string caption, int height = 340)
{
    public static readonly OxyColor Blue = OxyColor.FromRgb(0x1F, 0x6F, 0xB2);
    public static readonly OxyColor Orange = OxyColor.FromRgb(0xD5, 0x5E, 0);
    public static readonly OxyColor Grey = OxyColor.FromRgb(0x8A, 0x96, 0xA3);

    private const int LongestLabel = 30;

    /// <summary>Whether it takes the whole width of the page, and not half of it.</summary>
    public bool IsWide { get; init; }

    public string Title => title;

    public string Caption => caption;

    public PlotModel Model { get; } = new()
    {
        Culture = CultureInfo.InvariantCulture,
        DefaultFont = "Helvetica, Arial, sans-serif",
        PlotAreaBorderColor = Grey,
    };

    private int Width => IsWide ? 1110 : 540;

    /// <summary>The height for a list of labelled rows.</summary>
    public static int HeightFor(int rows) => Math.Max(340, 70 + (18 * rows));

    /// <summary>A user's text as a label. A zero-width space keeps OxyPlot from reading _{ and ^{ as markup.</summary>
    public static string Label(string text) =>
        Wording.Shorten(SafeText.Printable(text), LongestLabel).Replace("{", "\u200B{", StringComparison.Ordinal);

    public Plot Axis(AxisPosition position, string name, Axis? axis = null)
    {
        axis ??= new LinearAxis { MinimumPadding = 0.04, MaximumPadding = 0.04 };
        axis.Position = position;
        axis.Title = name;
        axis.AxisTitleDistance = 8;
        axis.MinorTickSize = 0;
        axis.TicklineColor = Grey;
        axis.MajorGridlineStyle = LineStyle.Solid;
        axis.MajorGridlineColor = OxyColor.FromRgb(0xEA, 0xEE, 0xF2);
        Model.Axes.Add(axis);
        return this;
    }

    /// <summary>An axis of labels at 0, 1, 2 …, from the top or from the left.</summary>
    public Plot Labels(AxisPosition position, IEnumerable<string> labels)
    {
        var axis = new CategoryAxis { Position = position, IsTickCentered = true, TicklineColor = Grey };
        axis.Labels.AddRange(labels.Select(Label));
        if (position == AxisPosition.Bottom && axis.Labels.Count > 4) axis.FontSize = 10;
        axis.Minimum = -0.5;
        axis.Maximum = Math.Max(axis.Labels.Count, 1) - 0.5;
        if (position == AxisPosition.Left)
        {
            axis.StartPosition = 1;
            axis.EndPosition = 0;
        }

        Model.Axes.Add(axis);
        return this;
    }

    public Plot Line(
        IEnumerable<(double X, double Y)> points,
        OxyColor colour,
        string? name = null,
        LineStyle style = LineStyle.Solid)
    {
        var line = new LineSeries { Color = colour, Title = name, LineStyle = style, StrokeThickness = 1.6 };
        line.Points.AddRange(points.Select(point => new DataPoint(point.X, point.Y)));
        Model.Series.Add(line);
        return this;
    }

    public Plot Dots(
        IEnumerable<(double X, double Y)> points, OxyColor colour, double size, MarkerType marker = MarkerType.Circle)
    {
        var dots = new ScatterSeries { MarkerType = marker, MarkerFill = colour, MarkerSize = size };
        dots.Points.AddRange(points.Select(point => new ScatterPoint(point.X, point.Y)));
        Model.Series.Add(dots);
        return this;
    }

    /// <summary>Names the lines, above the figure or beside it.</summary>
    public Plot Legend(bool beside = false)
    {
        Model.Legends.Add(new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = beside ? LegendPosition.RightTop : LegendPosition.TopRight,
            LegendOrientation = beside ? LegendOrientation.Vertical : LegendOrientation.Horizontal,
            LegendMargin = 0,
        });
        return this;
    }

    /// <summary>The figure as inline SVG that scales with the page.</summary>
    /// <param name="number">Keeps its ids apart from those of the other figures.</param>
    public string ToSvg(int number)
    {
        var measurer = new WideTextMeasurer();
        string svg = SvgExporter.ExportToString(Model, Width, height, isDocument: false, textMeasurer: measurer);
        string scalable = $"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {Width} {height}" role="img">""";
        svg = OpeningTag().Replace(svg, scalable, count: 1);
        return ClipId().Replace(svg, $"clip{number}-");
    }

    [GeneratedRegex(@"^[\s\S]*?<svg[^>]*>")]
    private static partial Regex OpeningTag();

    [GeneratedRegex(@"(?<=<clipPath id=""|<g clip-path=""url\(#)clipPath")]
    private static partial Regex ClipId();
}
