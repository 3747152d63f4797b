using System.Net;
using OrleansVif.Client.Printing;
using OrleansVif.Data.Output;

namespace OrleansVif.Client.Report;

/// <summary>Writes a result as one page that loads nothing and runs nothing.</summary>
internal static class HtmlReport
{
    private const int MostRows = 500;

    private const string Style = """
        body { font: 15px/1.5 system-ui, sans-serif; color: #1c2733; background: #fff; max-width: 1120px; margin: 2rem auto; padding: 0 1rem; }
        h1 { font-size: 1.5rem; margin-bottom: .3rem; } h2 { font-size: 1.05rem; margin: 1.6rem 0 .3rem; }
        h1, p, li { overflow-wrap: anywhere; } p { margin: .15rem 0; color: #4a5866; }
        ul { background: #fff6e0; border-left: 4px solid #e0a010; padding: .6rem 1rem .6rem 2rem; }
        .plots { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 460px), 1fr)); gap: 0 2rem; }
        figure { margin: 0; } figcaption { color: #4a5866; font-size: .85rem; } svg { width: 100%; height: auto; }
        .table { overflow-x: auto; } table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
        th, td { padding: .2rem .9rem; text-align: right; border-bottom: 1px solid #dde3e9; } th { border-color: #1c2733; }
        th:first-child, td:first-child { text-align: left; padding-left: 0; max-width: 32rem; overflow-wrap: anywhere; }
        """;

    public static void Write(object result, Page page, Stream stream)
    {
        using var html = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        html.WriteLine("""<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">""");
        html.WriteLine("""<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">""");
        html.WriteLine($"<title>{Text(page.Headline)}</title><style>{Style}</style></head><body><h1>{Text(page.Headline)}</h1>");
        foreach (string note in page.Notes) html.WriteLine($"<p>{Text(note)}</p>");
        if (page.Warnings.Count > 0) html.WriteLine($"<ul>{string.Concat(page.Warnings.Select(warning => $"<li>{Text(warning)}</li>"))}</ul>");

        html.WriteLine("""<div class="plots">""");
        var plots = result is SelectionResult selection ? SelectionPlots.Of(selection) : StudyPlots.Of(result);
        foreach (var (number, plot) in plots.Index())
            html.WriteLine($"<figure><h2>{Text(plot.Title)}</h2>{plot.ToSvg(number)}<figcaption>{Text(plot.Caption)}</figcaption></figure>");
        html.WriteLine("</div>");

        foreach (var (title, grid) in page.Tables) WriteTable(html, title ?? "Coefficients", grid);
        if (result is SelectionResult { Diagnostics.Worst: { Count: > 0 } worst } fit) WriteTable(html, SelectionPlots.WorstTitle(fit), SelectionPlots.Worst(worst));
        html.WriteLine("</body></html>");
    }

    private static string Text(string text) => WebUtility.HtmlEncode(SafeText.Printable(text));

    private static void WriteTable(StreamWriter html, string title, Grid grid)
    {
        html.WriteLine($"""<h2>{Text(title)}</h2><div class="table"><table><tr>{string.Concat(grid.Header.Select(cell => $"<th>{Text(cell)}</th>"))}</tr>""");
        foreach (string[] row in grid.Rows.Take(MostRows)) html.WriteLine($"<tr>{string.Concat(row.Select(cell => $"<td>{Text(cell)}</td>"))}</tr>");
        html.WriteLine("</table></div>");
        if (grid.Rows.Skip(MostRows).Any()) html.WriteLine($"<p>Only the first {MostRows} rows are shown. --json has all.</p>");
    }
}
