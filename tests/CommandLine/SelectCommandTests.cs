namespace OrleansVif.Tests.CommandLine;

public sealed class SelectCommandTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task TheReadmesCommandPrintsAModelAndNothingElse()
    {
        var run = (await Tool.Start("orleans-vif", ["select", Files.College, "--response", "education"]).FinishAsync()).Succeeded();
        Assert.Empty(run.Error);
        Assert.Matches(@"score +0\.095526 +0\.0029618 +32\.25", run.Out);
        Assert.Matches(@"4,739 rows used, \d+ down-weighted", run.Out);
        Assert.Contains("optimistic", run.Out, StringComparison.Ordinal);
        Assert.DoesNotContain('\u001b', run.Out);
    }

    [Fact]
    public async Task JsonAndTraceHaveThePromisedFields()
    {
        var json = (await SelectAsync(Files.College, "--response", "education", "--method", "vif", "--json", "--trace", _folder["trace.csv"])).Json;
        Assert.Equal(("vif", "education", 4739, 14), (json.GetProperty("method").GetString(), json.GetProperty("response").GetString(), json.GetProperty("rows").GetInt32(), json.GetProperty("candidates").GetInt32()));
        Assert.Equal(Files.ClassicalCollegeTerms, json.Strings("selected"));
        Assert.Equal(
            ["term", "estimate", "standardized", "stdError", "t", "p", "freedom"],
            json.GetProperty("coefficients")[0].EnumerateObject().Select(field => field.Name));
        Assert.Equal(
            ["readSeconds", "selectSeconds", "totalSeconds"],
            json.GetProperty("timings").EnumerateObject().Select(field => field.Name));
        Assert.Empty(json.Strings("warnings"));
        Assert.True(json.GetProperty("scale").GetDouble() > 0);

        string[] trace = File.ReadAllLines(_folder["trace.csv"]);
        Assert.Equal(
            (15, File.ReadLines(Files.Fixture("expected/college-robust-vif.csv")).First()), (trace.Length, trace[0]));
    }

    [Theory]
    [InlineData("no column 'educaton' (--response). Did you mean 'education'?", "--response", "educaton")]
    [InlineData("the response 'gender' holds text", "--response", "gender")]
    [InlineData("Did you mean 'score'?", "--response", "education", "--exclude", "Score")]
    [InlineData("Did you mean 'ethnicity=afam'?", "--response", "education", "--keep", "ethnicity=afm")]
    [InlineData("Add --interactions", "--response", "education", "--keep", "score:wage")]
    [InlineData("has no level 'wset' (--reference). Did you mean 'west'?", "--response", "education", "--reference", "region=wset")]
    [InlineData("--method: 'best' is not one of robust-vif, vif", "--response", "education", "--method", "best")]
    [InlineData("--max-alpha must be above 0", "--response", "education", "--max-alpha", "0")]
    [InlineData("--wealth: 'NaN' is not a number", "--response", "education", "--wealth", "NaN")]
    [InlineData("Did you mean '--interactions'?", "--response", "education", "--interaction")]
    [InlineData("'--response' is required")]
    public async Task BadOptionsAreExplained(string message, params string[] args) =>
        (await SelectAsync([Files.College, .. args])).Refused(message);

    [Theory]
    [InlineData("", "data.csv: the file is empty")]
    [InlineData("\n \n", "data.csv: the file is empty")]
    [InlineData("y,a\n", "a header but no rows")]
    [InlineData("y,a\n1,2\n2,1\n", "has 2 usable rows")]
    [InlineData("y\n1\n2\n3\n4\n5\n", "no covariates")]
    [InlineData("y,a,b\n1,2,3\n4,5\n6,7,8\n", "data.csv, row 3: the row has 2 fields, but the header has 3, so column 'b' has no value")]
    [InlineData("y,a,b\n1,2,3\n\n4,5,6,7\n6,7,8\n", "data.csv, row 4: the row has 4 fields")]
    [InlineData("y,a\n1,2\n2,1\n3,-Inf\n4,4\n", "data.csv, row 4, column 'a': the value is infinite")]
    public async Task BadFilesAreExplained(string text, string message) =>
        (await SelectAsync(_folder.Write(text), "--response", "y")).Refused(message);

    [Fact]
    public async Task ErrorsReachTheUserThroughTheEmbeddedSiloToo()
    {
        (await Tool.RunAsync("select", _folder["absent.csv"], "--response", "y")).Refused(
            "absent.csv: there is no such file");
        (await Tool.RunAsync("select", Files.College, "--response", "educaton", "--trace", _folder["trace.csv"])).Refused("Did you mean 'education'?");
        Assert.Empty(Directory.GetFileSystemEntries(_folder.Root));
    }

    [Fact]
    public async Task AnOutputNeverReplacesTheInput()
    {
        string data = _folder.Write("y,a\n1,2\n");
        (await SelectAsync(data, "--response", "y", "--trace", data)).Refused("already reads or writes");
        (await SelectAsync(data, "--response", "y", "--trace", _folder["no/such/trace.csv"])).Refused(
            "cannot write there");
    }

    [Theory]
    [InlineData("--in-process")]
    [InlineData("--silos=1")]
    public async Task CtrlCStopsAJobAndLeavesNoFile(string placement)
    {
        // With all their products, these columns are many minutes of work.
        using var input = new TempFolder();
        (await Tool.RunAsync("simulate", "--rows", "500", "--columns", "9000", "--output", input["wide.csv"])).Succeeded();
        var process = Tool.Start("orleans-vif", ["select", input["wide.csv"], "--response", "y", "--interactions", "--trace", _folder["trace.csv"], placement]);
        await Tool.UntilAsync(
            () => Task.FromResult(new DirectoryInfo(_folder.Root).GetFiles().Any(file => file.Length > 0)),
            "the trace grows");
        process.Signal("INT");
        Assert.Equal(new Ran(130, "", "Interrupted." + Environment.NewLine), await process.FinishAsync());
        Assert.Empty(Directory.GetFileSystemEntries(_folder.Root));
    }

    [Fact]
    public async Task SimulateWritesTheSameDataAsCsvAndParquet()
    {
        string[] args = ["simulate", "--rows", "700", "--columns", "500", "--contamination", "cells", "--seed", "5", "--json", "--output"];
        using var expected = new SimulatedData(
            new SimulationOptions { Rows = 700, Columns = 500, Contamination = Contamination.Cells, Seed = 5 });
        foreach (string name in new[] { "data.csv", "data.parquet" })
        {
            var json = (await Tool.RunAsync([.. args, _folder[name]])).Json;
            Assert.Equal("y", json.GetProperty("response").GetString());
            Assert.Equal(expected.Targets, json.Strings("targets"));
            using var written = OrleansVif.Data.DataFile.Open(_folder[name], cancellationToken: Token);
            Tables.AssertSame(expected, written);
        }
    }

    private static Task<Ran> SelectAsync(params string[] args) => Tool.RunAsync(["select", .. args, "--in-process"]);
}
