using MathNet.Numerics.Statistics;
using OrleansVif.Data;
using OrleansVif.Data.Formats;
using OrleansVif.Grains;
using OrleansVif.Methods;
using OrleansVif.Tests.Silos;

namespace OrleansVif.Tests.Selection;

/// <summary>Tests that add to the tables run alone, so that no other test meets a toy in a list or a message.</summary>
[CollectionDefinition(DisableParallelization = true)]
public sealed class ChangedTables;

/// <summary>A method needs nothing but its entry in the table.</summary>
[Collection(typeof(ChangedTables))]
public class MethodTableTests
{
    private static readonly string[] College = [Files.College, "--response", "education", "--in-process", "--json"];

    [Fact]
    public async Task AToyMethodRunsOnAToyFormatOnTwoSilos()
    {
        var toy = new ToyMethod();
        using var method = MethodTable.Add(toy);
        using var format = FileFormats.Add(new ToyFormat());
        using var table = new SimulatedData(new SimulationOptions { Columns = 80 }).Copy();
        var strongest = table.Columns.Skip(1).Select(column => column.Name)
            .OrderByDescending(name => Math.Abs(Correlation.Pearson(table.Cells("y"), table.Cells(name))));

        await using var silos = await TestSilos.StartAsync(2);
        string file = silos.Root.Write(ToyFormat.Bytes(table), "data.toy");
        var options = Tables.Y with { Method = toy.Id, MaxTerms = 3 };
        var data = new DataReference("data.toy");
        var (result, status) = await silos.RunAsync<SelectionResult>(new SelectJob(data, options));
        Assert.Equal(strongest.Take(3), result.Selected);
        Assert.Equal(2, status.Silos.Count);
        Assert.Equal(Bits(await table.SelectAsync(options)), Bits(result));

        var folds = new CrossValidationOptions { Methods = [toy.Id, Method.Vif] };
        var (validated, _) = await silos.RunAsync<CrossValidationResult>(new CrossValidationJob(data, options, folds));
        Assert.Equal(3, validated.Methods[0].MeanTerms);

        string model = silos.Root["model.json"];
        string[] select = ["select", file, "--response", "y", "--method", "toy", "--max-terms", "3", "--model", model];
        Assert.StartsWith("toy selected 3 terms", (await Tool.RunAsync(select)).Out, StringComparison.Ordinal);
        Assert.Equal(result.Model.Predict(table), ModelFile.Load(model).Predict(table));
    }

    [Fact]
    public async Task AnUnknownMethodIsRefused()
    {
        var options = Files.Education with { Method = (Method)77 };
        var error = await Assert.ThrowsAsync<InputException>(() => Files.CollegeData.SelectAsync(options));
        Assert.Contains("not one of the known methods", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void EveryMemberOfTheEnumHasItsEntry() => Assert.Equal(
        Enum.GetValues<Method>().Select(id => (id, Wording.Name(id))), MethodTable.All.Select(m => (m.Id, m.Name)));

    [Theory]
    [InlineData("select --lambda 0.1", "--lambda has no effect on robust-vif. It is for lasso, robust-net, auto.")]
    [InlineData("select --method frfs-full --order random", "--order has no effect on frfs-full.")]
    [InlineData("cv --methods vif,lasso --false-terms 1", "--false-terms has no effect on vif or lasso.")]
    [InlineData("stability --method lasso --orders 2 --payout 0.1", "--payout has no effect on lasso.")]
    public async Task AnIgnoredFlagGetsOneWarning(string command, string warning)
    {
        var run = await Tool.RunAsync([.. command.Split(' '), .. College]);
        Assert.StartsWith(warning, run.Json.Strings("warnings")[0], StringComparison.Ordinal);
        Assert.Equal(1, run.Error.AsSpan().Count("has no effect"));
    }

    [Fact]
    public async Task AnIgnoredFlagAtItsDefaultGetsAWarningToo()
    {
        var run = await Tool.RunAsync(["select", "--false-terms", "0.05", .. College]);
        Assert.Contains("--false-terms has no effect on robust-vif", run.Succeeded().Error, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("select --payout 0.1 --seed 4")]
    [InlineData("cv --methods robust-stepwise,lasso --lambda 0.1 --false-terms 1")]
    [InlineData("cv --methods robust-stepwise --seed 4")]
    public async Task AFlagThatIsUsedGetsNone(string command) => Assert.DoesNotContain(
        "no effect", (await Tool.RunAsync([.. command.Split(' '), .. College])).Error, StringComparison.Ordinal);
}
