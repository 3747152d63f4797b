using System.Diagnostics;
using System.Text.RegularExpressions;
using System.Xml.Linq;
using OrleansVif.Data;

namespace OrleansVif.Tests.Report;

public sealed partial class ReportTests : IDisposable
{
    private static readonly string[] Hostile = ["<script>document.title='run'</script>", "=1+1", "\u001b[31mred", "[bold]x_{1}[/]", "</text></svg><img src=x>"];

    private readonly TempFolder _folder = new();

    private string Page => _folder["report.html"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task NamesStayTextOnTheTerminalAndInCsv()
    {
        string data = HostileData();
        Ran[] runs =
        [
            await Tool.RunAsync("select", data, "--response", Hostile[4], "--trace", _folder["trace.csv"], "--in-process"),
            await Tool.RunAsync("stability", data, "--response", Hostile[4], "--orders", "2", "--in-process"),
            await Tool.RunAsync("inspect", data),
        ];
        Assert.All(runs, run => Assert.All([Hostile[0], Hostile[1], @"\u001B[31mred", Hostile[3]], name => Assert.Contains(name, run.Succeeded().Out, StringComparison.Ordinal)));
        (await Tool.RunAsync("select", data, "--response", "[31mred", "--in-process")).Refused(
            @"Did you mean '\u001B[31mred'?");
        Assert.DoesNotContain('\u001b', string.Concat(runs.Select(run => run.Out + run.Error)));
        Assert.Equal(
            [Hostile[0], "'=1+1", @"\u001B[31mred", Hostile[3]],
            Files.Rows(_folder["trace.csv"]).Select(row => row["term"]));
    }

    [Fact, Trait("Needs", "Chromium")]
    public async Task NamesStayTextInABrowser()
    {
        string? chromium = Environment.GetEnvironmentVariable("PATH")!.Split(Path.PathSeparator).Select(folder => Path.Join(folder, "chromium")).FirstOrDefault(File.Exists);
        Assert.SkipWhen(chromium is null, "Needs chromium on the PATH.");
        (await Tool.RunAsync("select", HostileData(), "--response", Hostile[4], "--report", Page, "--in-process")).Succeeded();
        string[] args =
        [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
            $"--user-data-dir={_folder["browser"]}", .. Environment.IsPrivilegedProcess
                ? ["--no-sandbox"]
                : Array.Empty<string>(), "--dump-dom", new Uri(Page).AbsoluteUri,
        ];
        string dom = (await Process.Start(new ProcessStartInfo(chromium, args) { RedirectStandardOutput = true, RedirectStandardError = true })!.FinishAsync()).Succeeded().Out;
        Assert.DoesNotMatch("<script|<img", dom);
        Assert.Contains("<td>&lt;script&gt;document.title='run'&lt;/script&gt;</td>", dom, StringComparison.Ordinal);
        Assert.Contains(">=1+1</text>", dom, StringComparison.Ordinal);
        Assert.Equal(4, Figures().Count(dom));
    }

    [Fact]
    public async Task TheWorstRowIsNamedByItsRowInTheFile()
    {
        string[] lines = File.ReadAllLines(Files.College);
        lines[1000] = string.Join(',', lines[1000].Split(',').Select((cell, j) => j == 11 ? "999999" : cell));
        string html = await ReportAsync(
            4, "select", _folder.Write("A title\n\n" + string.Join('\n', lines)), "--response", "education");
        Assert.Matches(@"most down-weighted rows.*\n<tr><td>1003</td><td>999999</td>", html);
    }

    [Theory]
    [InlineData(1_000_000, 3, false)]
    [InlineData(60, 1500, true)]
    public async Task TheReportStaysSmall(int rows, int columns, bool interactions)
    {
        (await Tool.RunAsync("simulate", "--rows", $"{rows}", "--columns", $"{columns}", "--targets", "1", "--contamination", "outliers", "--output", _folder["big.parquet"])).Succeeded();
        Assert.InRange((await ReportAsync(4, "select", _folder["big.parquet"], "--response", "y", "--keep", "x1", $"--interactions={interactions}")).Length, 10_000, 600_000);
    }

    [Fact]
    public async Task EveryCommandAndEveryDegenerateModelHasItsFigures()
    {
        await ReportAsync(3, "cv", Files.College, "--response", "education", "--folds", "3");
        await ReportAsync(2, "stability", Files.College, "--response", "education", "--orders", "5");
        await ReportAsync(3, "study", "--runs", "1", "--theta", "0.1,0.5");
        await ReportAsync(5, "select", Files.College, "--response", "education", "--method", "lasso");
        await ReportAsync(2, "select", Files.College, "--response", "education", "--max-terms", "0");
        await ReportAsync(
            2, "stability", Files.College, "--response", "education", "--orders", "1", "--max-terms", "0");
        await ReportAsync(4, "select", _folder.Write("y,x\n1,1\n2,2\n3,3\n4,4\n5,5\n6,6\n"), "--response", "y");
    }

    [Fact]
    public async Task InspectShowsEveryColumnEvenBesideABrokenOne()
    {
        var json = (await Tool.RunAsync("inspect", _folder.Write("n;g;day;bad\n1,5;a;2020-01-02;1\n;b;2020-01-03;2\n2,5;b;2020-01-04;x\n"), "--json")).Json;
        Assert.Equal(
            "text in utf-8, delimiter ';', decimal mark ',', header in row 1", json.GetProperty("format").GetString());
        Assert.Equal(["n numeric", "g categorical", "day skipped", "bad error"], json.GetProperty("columns").EnumerateArray().Select(column => $"{column.GetProperty("name")} {column.GetProperty("kind")}"));
        Assert.Equal((1, 2), (json.GetProperty("columns")[0].GetProperty("missing").GetInt32(), json.GetProperty("columns")[0].GetProperty("median").GetDouble()));
    }

    [Fact]
    public async Task ATwoValuedResponseIsToldThatThisIsLinear()
    {
        using var data = DataFile.Open(_folder.Write("y,x\n0,1\n1,2\n0,4\n1,3\n1,9\n"), cancellationToken: Token);
        Assert.Contains(
            (await data.SelectAsync(Tables.Y)).Warnings,
            warning => warning.Contains("linear regression, not logistic", StringComparison.Ordinal));
    }

    [GeneratedRegex(@"<svg [\s\S]*?</svg>")]
    private static partial Regex Figures();

    /// <summary>Writes a report, and checks that each of its figures is well-formed and drawn.</summary>
    private async Task<string> ReportAsync(int figures, params string[] args)
    {
        (await Tool.RunAsync([.. args, "--report", Page, "--in-process"])).Succeeded();
        string html = File.ReadAllText(Page);
        Assert.Equal(figures, Figures().Count(html));
        Assert.All(Figures().Matches(html), figure => Assert.Contains(XElement.Parse(figure.Value).Descendants(), element => element.Name.LocalName == "text"));
        Assert.DoesNotMatch("NaN|xception|src=|href=", html);
        return html;
    }

    private string HostileData() => _folder.Write(string.Join('\n', [string.Join(',', Hostile), .. Tables.Noise(5, 200, seed: 1).Select(x => string.Join(',', [.. x[..4], (3 * x[..4].Sum()) + x[4]]))]));
}
