using CsCheck;
using OrleansVif.Data;
using OrleansVif.Grains;
using OrleansVif.Tests.Silos;

namespace OrleansVif.Tests.Data;

/// <summary>One table gives one model, in whatever format and layout it is saved.</summary>
public sealed class OneModelTests : IDisposable
{
    private static readonly SelectionOptions Problem = Tables.Y with { Keep = ["x", "flag", "code", "place"] };

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void EveryFormatGivesTheModelAndThePredictionsOfTheTableInMemory() => ForAll(
        Gen.Select(Gen.Int, Gen.Int[60, 200]),
        sample => CompareAsync(new SavedTable(sample.Item1, sample.Item2)).GetAwaiter().GetResult(),
        count: 3);

    [Fact]
    public async Task SilosReadEveryUploadAlike()
    {
        var table = new SavedTable(seed: 1, rows: 100);
        var expected = await table.InMemory.SelectAsync(Problem);
        await using var silos = await TestSilos.StartAsync(2);
        foreach (var (bytes, options) in table.Forms())
        {
            var data = await silos.Jobs.UploadAsync(_folder.Write(bytes), cancellationToken: Token);
            var job = new SelectJob(data with { Read = options }, Problem);
            var (result, _) = await silos.RunAsync<SelectionResult>(job);
            Assert.Equal(expected.Coefficients, result.Coefficients);
            Assert.Equal(options.Transpose, result.Model.Transpose);
        }

        var delta = await silos.Jobs.UploadAsync(AwkwardFileTests.Fixture("removed-part-in-log"), null, Token);
        Assert.Equal(120, (await silos.RunAsync<SelectionResult>(new SelectJob(delta, Tables.Y))).Item1.Rows);
    }

    [Fact]
    public void ATransposedFileOfSeveralBlocksComesBackWhole()
    {
        double[][] genes = Tables.Noise(rows: 60, columns: 4000, seed: 1);
        string text = $"# counts\n{string.Join(',', Enumerable.Range(0, 60).Select(i => $"s{i}"))}\n"
            + string.Concat(genes.Select((cells, j) => $"\"g,{j}\",{string.Join(',', cells)}\n"));
        using var data = DataFile.Open(_folder.Write(text), new() { Transpose = true }, memory: 1, Token);
        Assert.Equal(4000, data.Columns.Count);
        Assert.All(genes, (cells, j) => Assert.True(cells.AsSpan().SequenceEqual(data.Cells($"g,{j}"))));
    }

    [Fact]
    public async Task AModelRemembersThatItsFileHadNoHeader()
    {
        string bare = _folder.Write("1,3\n2,5\n3,7\n4,9\n6,13\n");
        string named = _folder.Write("column 1\n5\n7\n", "named.csv");
        string model = _folder["model.json"];
        (await Tool.RunAsync("select", bare, "--no-header", "--response", "column 2", "--model", model, "--in-process"))
            .Succeeded();
        foreach (var (file, expected) in new[] { (bare, new[] { 3, 5, 7, 9, 13 }), (named, [11, 15]) })
        {
            (await Tool.RunAsync("predict", model, file, "--output", _folder["out.csv"])).Succeeded();
            Assert.Equal(expected, Predictions().Select(prediction => (int)Math.Round(prediction)));
        }
    }

    [Theory]
    [InlineData("codes-integer.csv", 1)]
    [InlineData("codes-with-point-zero.csv", 2)]
    public async Task OnlyAModelThatTheFirstReleaseWouldMisreadHasVersion2(string file, int version)
    {
        using var data = DataFile.Open(AwkwardFileTests.Fixture(file), SavedTable.Options, null, Token);
        Assert.Equal(version, (await data.SelectAsync(Tables.Y)).Model.FormatVersion);
    }

    [Theory]
    [InlineData("code", "codes-integer.csv", "codes-with-point-zero.csv")]
    [InlineData(null, "booleans.csv", "booleans.xlsx", "booleans.parquet")]
    [InlineData("flag", "booleans.csv", "booleans.xlsx", "booleans.parquet")]
    public async Task AModelOfOneSpellingPredictsTheOthers(string? categorical, params string[] files)
    {
        var options = new ReadOptions { Categorical = categorical is null ? [] : [categorical] };
        foreach (string fitted in files)
        {
            using var data = DataFile.Open(AwkwardFileTests.Fixture(fitted), options, null, Token);
            var model = (await data.SelectAsync(Tables.Y)).Model;
            Assert.Contains(model.Columns, column => column.Name is "code" or "flag");
            foreach (string other in files.Select(AwkwardFileTests.Fixture))
            {
                Assert.Empty((await PredictionFile.WriteAsync(model, other, _folder["out.csv"], null, Token)).Warnings);
                Assert.Equal(model.Predict(data), Predictions());
            }
        }
    }

    private IEnumerable<double> Predictions() => Files.Rows(_folder["out.csv"]).Select(row => row.Number("prediction"));

    private async Task CompareAsync(SavedTable table)
    {
        var expected = await table.InMemory.SelectAsync(Problem);
        foreach (var (bytes, options) in table.Forms())
        {
            string path = _folder.Write(bytes, "table");
            using var data = DataFile.Open(path, options, cancellationToken: Token);
            Assert.Empty(data.Warnings);
            var actual = await data.SelectAsync(Problem);
            Assert.Equal(expected.Coefficients, actual.Coefficients);

            await PredictionFile.WriteAsync(actual.Model, path, _folder["out.csv"], cancellationToken: Token);
            Assert.Equal(expected.Model.Predict(table.InMemory), Predictions());
        }
    }
}
