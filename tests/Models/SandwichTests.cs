namespace OrleansVif.Tests.Models;

public class SandwichTests
{
    [Fact]
    public async Task SandwichErrorsMatchR()
    {
        var cases = Files.Rows(Files.Fixture("expected/college-sandwich.csv"))
            .GroupBy(row => (Refit: row["refit"], Rows: (int)row.Number("rows"), Subject: row["subject"])).ToList();
        Assert.Equal(10, cases.Count);
        foreach (var expected in cases)
        {
            using var folder = new TempFolder();
            string file = folder.Write(string.Join('\n', File.ReadLines(Files.College).Take(expected.Key.Rows + 1)));
            string[] errors = expected.Key.Subject == "" ? ["--errors", "sandwich"] : ["--subject", "wage"];
            var result = (await Tool.RunAsync([
                "select", file, "--response", "education", "--keep", "score,distance,fcollege", "--max-terms", "3",
                "--reference", "fcollege=no", "--refit", expected.Key.Refit,
                "--in-process", "--json", .. errors])).Json;
            Assert.Equal("sandwich", result.GetProperty("errors").GetString());
            var actual = result.GetProperty("coefficients").EnumerateArray().ToList();
            Assert.Equal(
                expected.Select(row => row["term"]), actual.Select(row => row.GetProperty("term").GetString()));
            Assert.All(
                expected,
                (row, j) => Close(row.Number("stdError"), actual[j].GetProperty("stdError").GetDouble(), 1e-5, 0));
        }
    }

    [Fact]
    public async Task ClassicErrorsGetAWarningOnlyWhereTheyAreFarOff()
    {
        double[][] noise = Tables.Noise(2000, 2, seed: 1);
        using var even = Tables.Of(noise[0].Zip(noise[1], (x, e) => x + e), noise[0]);
        using var fan = Tables.Of(noise[0].Zip(noise[1], (x, e) => x + (e * x * x)), noise[0]);
        var options = Tables.Y with { Method = Method.Vif };
        Assert.Empty((await even.SelectAsync(options)).Warnings);
        Assert.Contains(
            "--errors sandwich", Assert.Single((await fan.SelectAsync(options)).Warnings), StringComparison.Ordinal);
        Assert.Empty((await fan.SelectAsync(options with { Errors = StandardErrors.Sandwich })).Warnings);
    }

    [Fact]
    public async Task RobustVifWarnsOfUnequalVariancesAndOfWildCells()
    {
        using var firms = new SimulatedData(SimulationOptions.For(SimulationDesign.Firms) with { Targets = 5 });
        Assert.Contains(
            (await firms.SelectAsync(Tables.Y)).Warnings,
            w => w.Contains("may have let in false terms", StringComparison.Ordinal));
        using var cells = new SimulatedData(new SimulationOptions { Contamination = Contamination.Cells });
        var options = Tables.Y with { Keep = cells.Targets };
        Assert.Contains(
            (await cells.SelectAsync(options)).Warnings, w => w.Contains("far outside", StringComparison.Ordinal));
    }

    [Fact]
    public async Task ATermOfOneSubjectHasNoStandardError()
    {
        double[] ids = Oracle.Scalar.Map(400, i => i / 10);
        using var data = Tables.Of(Tables.Noise(400, seed: 1), ids, Oracle.Scalar.Map(400, i => i < 10 ? 1 : 0));
        var result = await data.SelectAsync(Tables.Y with { Subject = "x0", Keep = ["x1"] });
        Assert.Null(result.Coefficients[1].StdError);
        Assert.Contains(
            result.Warnings, w => w.StartsWith("There is no standard error for 'x1'", StringComparison.Ordinal));
    }
}
