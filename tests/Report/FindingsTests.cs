using OrleansVif.Client.Report;

namespace OrleansVif.Tests.Report;

public class FindingsTests
{
    [Theory]
    [InlineData("none", "show no fan")]
    [InlineData("fan", "as widely at high fitted values")]
    [InlineData("curve", "The residuals curve")]
    [InlineData("skew", "at the upper end")]
    [InlineData("tails", "at both ends")]
    public async Task TheReportNamesAPattern(string pattern, string words)
    {
        double[][] noise = Tables.Noise(1500, 3, seed: 1);
        double[] x = noise[0], e = noise[1];
        using var data = Tables.Of(x.Select((value, i) => (3 * value) + pattern switch
        {
            "fan" => e[i] * Math.Exp(value / 3),
            "curve" => e[i] + (value * value / 2),
            "skew" => Math.Exp(e[i]),
            "tails" => e[i] / noise[2][i],
            _ => e[i],
        }), x);
        var result = await data.SelectAsync(Tables.Y with { Method = Method.RobustStepwise, Diagnostics = true });
        Assert.Contains(words, Findings.Of(result, result.Diagnostics!)[0], StringComparison.Ordinal);
    }

    [Fact]
    public async Task LoneLevelsOfManyColumnsMakeOneWarning()
    {
        using var folder = new TempFolder();
        var rows = Enumerable.Range(0, 60).Select(i => $"{i},{(i == 7 ? "odd" : "a")},{(i == 9 ? "rare" : "b")}");
        var run = await Tool.RunAsync("inspect", folder.Write(string.Join('\n', ["y,f,g", .. rows])), "--json");
        Assert.StartsWith(
            "2 columns have a level that only one row has: 'f', 'g'. The first is 'odd', in row 9.",
            Assert.Single(run.Json.Strings("warnings")),
            StringComparison.Ordinal);
    }
}
