using MathNet.Numerics.Distributions;
using static OrleansVif.Tests.Oracle.Scalar;

namespace OrleansVif.Tests.Selection;

public class RobustStepwiseTests(ITestOutputHelper output)
{
    private static SelectionOptions Stepwise => Tables.Y with { Method = Method.RobustStepwise };

    [Theory]
    [InlineData("normal errors")]
    [InlineData("t2 errors")]
    [InlineData("heteroskedastic errors")]
    [InlineData("lognormal covariates")]
    [InlineData("2% dummies")]
    public async Task PureNoiseStaysWithinTheBudget(string kind)
    {
        // The response is independent of every covariate but x0, on which only its variance can depend.
        const int Rows = 500, Runs = 200;
        double[][] x =
            Array.ConvertAll(Tables.Noise(Rows, 1000, seed: 1), column => Array.ConvertAll(column, value => kind switch
        {
            "lognormal covariates" => Math.Exp(value),
            "2% dummies" => value > 2.0537 ? 1 : 0,
            _ => value,
        }));
        var random = new Random(2);
        int terms = 0;
        for (int run = 0; run < Runs; run++)
        {
            using var data = Tables.Of(
                Map(Rows, i => kind == "t2 errors" ? StudentT.Sample(random, 0, 1, 2) : Normal.Sample(random, 0, kind == "heteroskedastic errors" ? Math.Exp(x[0][i] / 2) : 1)), x);
            terms += (await data.SelectAsync(Stepwise)).Selected.Count;
        }

        output.WriteLine($"{kind}: {(double)terms / Runs} false terms a run");
        Assert.InRange((double)terms / Runs, 0, 0.15);
    }

    [Fact]
    public async Task ShufflingTheColumnsChangesNoTerm()
    {
        for (int seed = 0; seed < 12; seed++)
        {
            using var data = new SimulatedData(new SimulationOptions { Columns = 300, Theta = 0.85, Contamination = (Contamination)(seed % 6), Seed = seed });
            await AssertOrderFreeAsync(data, Stepwise, seed);
        }
    }

    [Fact]
    public async Task ShufflingTheCrimeColumnsChangesNoInteraction()
    {
        using var crime = Files.OpenCrime();
        await AssertOrderFreeAsync(
            crime, Files.Crime with { Method = Method.RobustStepwise, Interactions = true }, seed: 1);
    }

    [Fact]
    public async Task AnAbsurdCellChangesNeitherTermsNorSlopes()
    {
        using var clean = new SimulatedData(new SimulationOptions { Columns = 30 });
        using var dirty = clean.Copy((name, cells) => cells[name.Length] = name == "y" ? cells[1] : 1e15);
        var (before, after) = (await clean.SelectAsync(Stepwise), await dirty.SelectAsync(Stepwise));
        Assert.Equal(before.Selected.Order(), after.Selected.Order());
        Assert.All(
            after.Coefficients,
            row => Close(before.Coefficients.Single(other => other.Term == row.Term).Estimate, row.Estimate, 0.05));
    }

    [Theory]
    [InlineData(99, false)]
    [InlineData(100, false)]
    [InlineData(101, false)]
    [InlineData(110, true)]
    public async Task RareValuesAboveATieAreNotWild(int count, bool spread)
    {
        double[][] noise = Tables.Noise(1000, 2, seed: 8);
        double[] x = Map(1000, i => i >= count ? 0 : spread ? Math.Abs(noise[0][i]) : 1);
        using var data = Tables.Of(Map(1000, i => (2 * x[i]) + noise[1][i]), x);
        Close(2, (await data.SelectAsync(Stepwise)).Coefficients.Single(row => row.Term == "x0").Estimate, 0.15);
    }

    [Theory]
    [InlineData(20)]
    [InlineData(60)]
    public async Task FewRowsStayWithinTheBudgetToo(int rows)
    {
        int terms = 0;
        for (int run = 0; run < 400; run++)
        {
            using var data = Tables.Of(Tables.Noise(rows, seed: 1000 + run), Tables.Noise(rows, 100, seed: run));
            terms += (await data.SelectAsync(Stepwise)).Selected.Count;
        }

        output.WriteLine($"{rows} rows: {terms / 400.0} false terms a run");
        Assert.InRange(terms / 400.0, 0, 0.15);
    }

    [Fact]
    public async Task ADummyThatExplainsTheOutliersIsFound()
    {
        double[][] x = Tables.Noise(400, 20, seed: 5);
        x[3] = Map(400, i => i % 8 == 0 ? 1 : 0);
        using var data = Tables.Of(Map(400, i => (25 * x[3][i]) + x[19][i]), x[..19]);
        Close(25, (await data.SelectAsync(Stepwise)).Coefficients.Single(row => row.Term == "x3").Estimate, 0.02);
        Assert.Contains(
            (await data.SelectAsync(Tables.Y)).Warnings,
            warning => warning.StartsWith("50 rows had no weight", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task PredictionsLevelOffOnlyWhereTheDataDoes(bool saturates)
    {
        double[][] noise = Tables.Noise(3000, 2, seed: 6);
        double[] x = Array.ConvertAll(noise[0], Math.Exp);
        using var data = Tables.Of(Map(x.Length, i => (saturates ? Math.Min(x[i], 10) : x[i]) + noise[1][i]), x);
        using var far = Tables.Of([0], [[100]]);
        Assert.InRange(
            (await data.SelectAsync(Stepwise)).Model.Predict(far)[0], saturates ? 9 : 95, saturates ? 13 : 105);
    }

    private static async Task AssertOrderFreeAsync(ColumnSource data, SelectionOptions options, int seed)
    {
        var columns = data.Columns.Select(column => Column.Numeric(column.Name, data.Cells(column.Name))).ToArray();
        new Random(seed).Shuffle(columns);
        using var shuffled = new Table(columns);
        Assert.Equal(Set(await data.SelectAsync(options)), Set(await shuffled.SelectAsync(options)));

        static string[] Set(SelectionResult result) =>
            [.. result.Selected.Select(term => string.Join(':', term.Split(':').Order())).Order()];
    }
}
