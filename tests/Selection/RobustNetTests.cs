using System.Text.Json;
using OrleansVif.Running;
using OrleansVif.Scanning;
using OrleansVif.Selection;
using static OrleansVif.Tests.Oracle.Scalar;

namespace OrleansVif.Tests.Selection;

/// <summary>The robust net, and the choice between it and robust stepwise selection.</summary>
public class RobustNetTests
{
    private static SelectionOptions Net => Tables.Y with { Method = Method.RobustNet };

    private static SelectionOptions Auto => Tables.Y with { Method = Method.Auto };

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public async Task DirtCostsLittleWhereItWrecksTheLasso(int seed)
    {
        var (x, y) = ManySmallEffects(120, 200, seed);
        var (newX, newY) = ManySmallEffects(1000, 200, seed + 10);
        double[] dirtyY = Map(120, i => y[i] + (i % 10 == 0 ? 200 : 0));
        var dirtyX = x.Select((column, j) => Map(120, i => (i + (7 * j)) % 199 == 0 ? 50 : column[i]));
        using Table clean = Tables.Of(y, x), dirty = Tables.Of(dirtyY, dirtyX), fresh = Tables.Of(newY, newX);

        var lasso = Tables.Y with { Method = Method.Lasso };
        double ideal = Error(await clean.SelectAsync(lasso));
        var result = await dirty.SelectAsync(Net);
        Assert.InRange(Error(result) / ideal, 0, 1.25);
        Assert.InRange(Error(await dirty.SelectAsync(lasso)) / ideal, 3, double.PositiveInfinity);
        Assert.InRange(result.DownWeightedRows, 12, 20);

        double Error(SelectionResult fit) => fit.Model.Predict(fresh).Zip(newY, (a, b) => Math.Abs(a - b)).Average();
    }

    /// <summary>Uniform errors leave every row its weight, and uniform columns have no wild cell.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(0.2)]
    public async Task WithNothingToResistItSolvesTheElasticNet(double alpha)
    {
        const int Rows = 400;
        const double Lambda = 0.02;
        var random = new Random(1);
        double[][] x = [.. Enumerable.Range(0, 30).Select(_ => Map(Rows, _ => random.NextDouble()))];
        double[] y = Map(Rows, i => x[0][i] - x[1][i] + (0.5 * x[2][i]) + random.NextDouble());
        using var data = Tables.Of(y, x);
        var result = await data.SelectAsync(Net with { Alpha = alpha, Lambda = Lambda });

        double[] residuals = [.. y.Zip(result.Model.Predict(data), (a, b) => a - b)];
        double median = Median(y), scale = 1.483 * Median(Map(Rows, i => Math.Abs(y[i] - median)));
        Assert.All(result.Coefficients.Skip(1), row =>
        {
            double gradient = Dot(Standardize(data.Cells(row.Term)), residuals) / Math.Sqrt(Rows * (Rows - 1.0));
            double slope = row.Standardized * Math.Sqrt((Rows - 1.0) / Rows);
            Close(Lambda * ((alpha * Math.Sign(slope)) + ((1 - alpha) * slope / scale)), gradient, 1e-5);
        });
        Assert.Superset(new HashSet<string> { "x0", "x1", "x2" }, result.Selected.ToHashSet());
    }

    [Fact]
    public async Task TheReportedPenaltyGivesTheSameModelAndNewWildCellsAreHeld()
    {
        var (x, y) = ManySmallEffects(100, 60, seed: 4);
        using var data = Tables.Of(y, x);
        var tuned = await data.SelectAsync(Net);
        var again = await data.SelectAsync(Net with { Alpha = tuned.Alpha, Lambda = tuned.Lambda });
        Assert.Equal(tuned.Selected, again.Selected);
        Assert.All(
            tuned.Coefficients.Zip(again.Coefficients), row => Close(row.First.Estimate, row.Second.Estimate, 1e-4));

        using var wild = Tables.Of(y, [Map(100, _ => 1e9), .. x[1..]]);
        Assert.Contains("x0", tuned.Selected);
        Assert.All(tuned.Model.Predict(wild).Zip(y), pair => Assert.InRange(pair.First - pair.Second, -15, 15));
    }

    [Fact]
    public async Task AutoTakesTheNetForManySmallEffectsAndStepwiseForAFewLargeOnes()
    {
        var (x, y) = ManySmallEffects(120, 200, seed: 5);
        using var dense = Tables.Of(y, x);
        await AssertChoosesAsync(dense, Method.RobustNet);

        var design = new SimulationOptions { Rows = 600, Columns = 200, Contamination = Contamination.Outliers };
        using var sparse = new SimulatedData(design).Copy();
        await AssertChoosesAsync(sparse, Method.RobustStepwise);

        static async Task AssertChoosesAsync(Table data, Method method)
        {
            var (result, alone) = (await data.SelectAsync(Auto), await data.SelectAsync(Auto with { Method = method }));
            Assert.Equal((Method.Auto, method), (result.Method, result.Chosen));
            Assert.Equal(Bits(alone.Model), Bits(result.Model));
            Assert.Equal(alone.Trace, result.Trace);
            Assert.Equal([Method.RobustStepwise, Method.RobustNet], result.Comparison!.Select(row => row.Method));
        }
    }

    [Theory]
    [InlineData(Method.Lasso, null, 300)]
    [InlineData(Method.Lasso, 0.1, 300)]
    [InlineData(Method.Lasso, null, 30)]
    [InlineData(Method.RobustNet, null, 300)]
    [InlineData(Method.RobustNet, null, 3000)]
    [InlineData(Method.Auto, null, 30)]
    public async Task ARunGoesOnFromItsCheckpointsWithTheSameBits(Method method, double? lambda, int columns)
    {
        var (x, y) = ManySmallEffects(60, columns, seed: 6);
        using var data = Tables.Of(y, x);
        using var pool = new ComputePool(2);
        var options = Tables.Y with { Method = method, Lambda = lambda, Keep = ["x3"], Diagnostics = true };
        List<string> saved = [];
        string whole =
            await RunAsync(new SelectionHooks { Save = state => saved.Add(JsonSerializer.Serialize(state)) });

        Assert.InRange(saved.Count, 10, 1000);
        var some = saved.Where((_, i) => i < 3 || i % (saved.Count / 6) == 0 || i >= saved.Count - 2);
        foreach (string json in some)
        {
            var hooks = new SelectionHooks { Resume = JsonSerializer.Deserialize<Checkpoint>(json) };
            Assert.Equal(whole, await RunAsync(hooks));
        }

        async Task<string> RunAsync(SelectionHooks hooks) =>
            Bits(await pool.RunAsync(() => SelectionRun.RunAsync(new LocalScanner(data, pool), options, hooks, Token)));
    }

    [Theory]
    [InlineData("lasso")]
    [InlineData("robust-net")]
    public async Task TheReportShowsThePathAndTheModelFilePredicts(string method)
    {
        using var folder = new TempFolder();
        (await Tool.RunAsync(
            "select", Files.College, "--response", "education", "--method", method, "--in-process",
            "--report", folder["r.html"], "--model", folder["m.json"])).Succeeded();
        string page = await File.ReadAllTextAsync(folder["r.html"], Token);
        Assert.Contains("The path", page, StringComparison.Ordinal);
        Assert.Contains("The error along it", page, StringComparison.Ordinal);

        (await Tool.RunAsync("predict", folder["m.json"], Files.College, "--output", folder["p.csv"])).Succeeded();
        Assert.InRange(Files.Rows(folder["p.csv"]).Average(row => Math.Abs(row.Number("residual"))), 1.2, 1.3);
    }

    /// <summary>The columns share three factors, and each of the first 30 has the slope 0.3.</summary>
    private static (double[][] X, double[] Y) ManySmallEffects(int rows, int columns, int seed)
    {
        double[][] noise = Tables.Noise(rows, columns + 4, seed);
        double[][] x = [.. noise[4..].Select((own, j) => Map(rows, i => own[i] + noise[j % 3][i]))];
        return (x, Map(rows, i => (0.3 * x.Take(30).Sum(column => column[i])) + noise[3][i]));
    }
}
