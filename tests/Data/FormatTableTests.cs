using OrleansVif.Data;
using OrleansVif.Data.Formats;
using OrleansVif.Data.Input;
using OrleansVif.Grains;
using OrleansVif.Tests.Silos;

namespace OrleansVif.Tests.Data;

/// <summary>A format and a compression need nothing but their entries in the tables.</summary>
[Collection(typeof(Selection.ChangedTables))]
public sealed class FormatTableTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly IDisposable _format = FileFormats.Add(new ToyFormat());
    private readonly IDisposable _compression = Compressions.Add(new ToyCompression());

    private static byte[] ToyCollege => ToyFormat.Bytes(Files.CollegeData);

    public void Dispose()
    {
        _compression.Dispose();
        _format.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public async Task TwoSilosGiveTheBitsOfTheTableInMemory()
    {
        var options = Files.Education with { Interactions = true };
        using var table = Files.CollegeData.Copy();
        var expected = await table.SelectAsync(options);

        await using var silos = await TestSilos.StartAsync(2);
        silos.Root.Write(ToyCollege, "plain");
        string compressed = _folder.Write(ToyCompression.Compress(ToyCollege), "compressed");
        var uploaded = await silos.Jobs.UploadAsync(compressed, cancellationToken: Token);
        foreach (var data in new[] { new DataReference("plain"), uploaded })
        {
            var (result, status) = await silos.RunAsync<SelectionResult>(new SelectJob(data, options));
            Assert.Equal(Bits(expected), Bits(result));
            Assert.Equal(2, status.Silos.Count);
        }
    }

    [Theory]
    [InlineData]
    [InlineData("--exclude", "score,gender")]
    [InlineData("--categorical", "education")]
    [InlineData("--na", "12")]
    public async Task InspectShowsTheColumnsOfTheSameText(params string[] flags)
    {
        string toy = _folder.Write(ToyCompression.Compress(ToyCollege), "college");
        var expected = (await Tool.RunAsync(["inspect", Files.College, "--json", .. flags])).Json;
        var actual = (await Tool.RunAsync(["inspect", toy, "--json", .. flags])).Json;
        Assert.Equal("toy", actual.GetProperty("format").GetString());
        Assert.Equal(expected.GetProperty("columns").GetRawText(), actual.GetProperty("columns").GetRawText());
    }

    [Fact]
    public async Task PredictGivesThePredictionsOfTheTableInMemory()
    {
        using var table = Tables.Of(Tables.Noise(300, seed: 1), Tables.Noise(300, 2, seed: 2));
        var codes = Column.Numeric("code", Enumerable.Range(0, 300).Select(row => row % 3.0).ToArray());
        var words = Column.Categorical("word", [.. Enumerable.Range(0, 300).Select(row => row % 2 == 0 ? "a" : "b")]);
        var numbers = table.Columns.Select(column => Column.Numeric(column.Name, table.Cells(column.Name)));
        using var stored = new Table([.. numbers, codes, words]);
        string toy = _folder.Write(ToyFormat.Bytes(stored), "toy");
        using var data = DataFile.Open(toy, new ReadOptions { Categorical = ["code"] }, cancellationToken: Token);
        var model = (await data.SelectAsync(Tables.Y with { Keep = ["x0", "code", "word"] })).Model;
        ModelFile.Save(model, _folder["model.json"]);

        (await Tool.RunAsync("predict", _folder["model.json"], toy, "--output", _folder["out.csv"])).Succeeded();
        var written = Files.Rows(_folder["out.csv"]);
        Assert.Equal(model.Predict(data), written.Select(row => row.Number("prediction")));
        Assert.Equal(Enumerable.Range(1, 300), written.Select(row => (int)row.Number("row")));
    }

    [Fact]
    public void ANewCompressionHoldsTextToo()
    {
        string path = _folder.Write(ToyCompression.Compress(File.ReadAllBytes(Files.College)));
        using var data = DataFile.Open(path, cancellationToken: Token);
        Tables.AssertSame(Files.CollegeData, data);
    }

    [Fact]
    public async Task DamageIsReportedWithTheNameOfTheCompression()
    {
        string path = _folder.Write(ToyCompression.Compress(ToyCollege)[..^1]);
        (await Tool.RunAsync("inspect", path)).Refused("the backwards data is damaged or cut short");
    }

    [Fact]
    public async Task ARemovedEntryIsForgotten()
    {
        string path = _folder.Write(ToyCollege);
        _format.Dispose();
        (await Tool.RunAsync("inspect", path, "--encoding", "utf-8")).Refused("its encoding does not allow");
    }
}
