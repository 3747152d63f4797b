using System.Text.Json;
using OrleansVif.Data;
using OrleansVif.Data.Formats;
using OrleansVif.Grains;
using OrleansVif.Running;
using OrleansVif.Scanning;
using OrleansVif.Selection;
using OrleansVif.Tests.Silos;
using static OrleansVif.Tests.Families.Responses;

namespace OrleansVif.Tests.Families;

/// <summary>Other families on silos, after a fault, and through the command line.</summary>
[Collection(typeof(Selection.ChangedTables))]
public class FamilyJobTests
{
    private static readonly SelectionOptions[] Jobs =
    [
        Logistic with { Method = Method.Auto, Weights = "w", Diagnostics = true },
        Logistic with { StandIns = true, Confirm = 0.3 },
        LogLinear with { Method = Method.Lasso, Weights = "w", Exposure = "w" },
        LogLinear with { Method = Method.RobustNet, Exposure = "w", Alpha = 1 },
        Logistic with { Family = Family.Gaussian, Weights = "w" },
    ];

    [Fact]
    public async Task SilosGiveTheBitsOfOneThread()
    {
        await using var silos = await TestSilos.StartAsync(2);
        using var data = Data();
        using var format = FileFormats.Add(new ToyFormat());
        silos.Root.Write(ToyFormat.Bytes(data), "events");
        foreach (var options in Jobs)
        {
            var job = new SelectJob(new DataReference("events"), options);
            var (result, _) = await silos.RunAsync<SelectionResult>(job);
            Assert.Contains("x0", result.Selected);
            Assert.Equal(Bits(await data.SelectAsync(options, threads: 1)), Bits(result));
        }
    }

    [Fact]
    public async Task CheckpointsLeadToTheSameBits()
    {
        using var data = Data();
        using var pool = new ComputePool(2);
        foreach (var options in Jobs)
        {
            List<string> saved = [];
            string whole = await RunAsync(new SelectionHooks { Save = state => saved.Add(JsonSerializer.Serialize(state)) });
            Assert.NotEmpty(saved);
            foreach (string json in saved.Where((_, i) => i % ((saved.Count / 4) + 1) == 0))
                Assert.Equal(whole, await RunAsync(new SelectionHooks { Resume = JsonSerializer.Deserialize<Checkpoint>(json) }));

            async Task<string> RunAsync(SelectionHooks hooks) =>
                Bits(await pool.RunAsync(() => SelectionRun.RunAsync(new LocalScanner(data, pool), options, hooks, Token)));
        }
    }

    [Fact]
    public async Task AModelOfWordsGoesFromSelectToPredict()
    {
        using var folder = new TempFolder();
        var run = await Tool.RunAsync(
            "select", Files.College, "--response", "fcollege", "--family", "binomial", "--exposure", "tuition",
            "--method", "robust-stepwise", "--in-process", "--model", folder["m.json"], "--report", folder["r.html"]);
        Assert.Contains("the probability that fcollege is 'yes'", run.Succeeded().Out, StringComparison.Ordinal);
        Assert.Contains("Odds ratio", run.Out, StringComparison.Ordinal);
        string page = await File.ReadAllTextAsync(folder["r.html"], Token);
        Assert.Contains("Calibration", page, StringComparison.Ordinal);
        Assert.Contains("look mislabelled", page, StringComparison.Ordinal);

        var model = ModelFile.Load(folder["m.json"]);
        Assert.Equal(2, model.FormatVersion);
        await PredictionFile.WriteAsync(model, Files.College, folder["p.csv"], null, Token);
        Assert.All(Files.Rows(Files.College).Zip(Files.Rows(folder["p.csv"])).Take(200), pair =>
        {
            var (row, predicted) = pair;
            double logOdds = model.Intercept + Math.Log(row.Number("tuition")) + model.Terms.Sum(term => term.Estimate * Value(term));
            Close(1 / (1 + Math.Exp(-logOdds)), predicted.Number("prediction"), 1e-12);
            Close((row["fcollege"] == "yes" ? 1 : 0) - predicted.Number("prediction"), predicted.Number("residual"), 1e-12);

            double Value(ModelTerm term) => term.Factors[0] is { Level: { } level } factor
                ? (row[factor.Column] == level ? 1 : 0)
                : Math.Clamp(row.Number(term.Name), term.Min!.Value, term.Max!.Value);
        });
    }

    [Theory]
    [InlineData(Family.Binomial, Contamination.Far)]
    [InlineData(Family.Poisson, Contamination.Response)]
    public async Task AStudyFindsTheTargetsOfItsOwnData(Family family, Contamination contamination)
    {
        var design = new SimulationOptions { Family = family, Contamination = contamination, Columns = 20, Targets = 3 };
        var study = new StudyOptions { Designs = [design], Methods = [Method.RobustStepwise], Runs = 10 };
        Assert.InRange((await Selector.StudyAsync(study, null, Token)).Methods[0].Correct, 70, 100);
    }

    private static Table Data()
    {
        double[][] x = Tables.Noise(400, 121, seed: 1);
        return new Table(
        [
            Column.Numeric("y", Events(400, 2, i => (1.5 * x[0][i]) - x[1][i])),
            Column.Numeric("w", Array.ConvertAll(x[120], value => Math.Exp(value / 3))),
            .. x[..120].Select((cells, j) => Column.Numeric($"x{j}", cells)),
        ]);
    }
}
