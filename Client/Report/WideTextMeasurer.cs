using OxyPlot;

namespace OrleansVif.Client.Report;

/// <summary>
/// Measures text as if in a wide font. The browser picks the real one, and OxyPlot's own guess cuts labels off.
/// </summary>
internal sealed class WideTextMeasurer : ClippingRenderContext
{
    private const char FirstEastAsian = '\u2E80';

    public override OxySize MeasureText(
        string text, string fontFamily = null!, double fontSize = 10, double fontWeight = 500) =>
        new(fontSize * (text ?? "").Sum(WidthInEms), 1.2 * fontSize);

    public override void DrawLine(
        IList<ScreenPoint> points,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[] dashArray,
        LineJoin lineJoin) => throw new NotSupportedException();

    public override void DrawPolygon(
        IList<ScreenPoint> points,
        OxyColor fill,
        OxyColor stroke,
        double thickness,
        EdgeRenderingMode edgeRenderingMode,
        double[] dashArray,
        LineJoin lineJoin) => throw new NotSupportedException();

    public override void DrawText(
        ScreenPoint p,
        string text,
        OxyColor fill,
        string fontFamily,
        double fontSize,
        double fontWeight,
        double rotate,
        HorizontalAlignment halign,
        VerticalAlignment valign,
        OxySize? maxSize) => throw new NotSupportedException();

    protected override void SetClip(OxyRect clippingRectangle) => throw new NotSupportedException();

    protected override void ResetClip() => throw new NotSupportedException();

    private static double WidthInEms(char c)
    {
        if (c >= FirstEastAsian) return 1.05;
        return char.IsUpper(c) ? 0.76 : 0.63;
    }
}
