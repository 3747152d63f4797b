using OrleansVif.Tests.Oracle;

namespace OrleansVif.Tests.Selection;

/// <summary>Robust stepwise selection against its plain oracle.</summary>
public class StepwiseOracleTests
{
    /// <summary>The product ends a fit when a step moves it by under 1e-5 scales.</summary>
    private const double Tolerance = 1e-4;

    private static SelectionOptions Stepwise => Tables.Y with { Method = Method.RobustStepwise };

    /// <summary>Those without a far group of cells, which <see cref="FarCellTests"/> has.</summary>
    public static TheoryData<Contamination> Contaminations =>
        [.. Enum.GetValues<Contamination>().Except([Contamination.Sentinels, Contamination.Cluster])];

    [Fact]
    public async Task UnequalVariancesAndSkewedErrorsGiveTheOraclesTrace()
    {
        HashSet<(string Test, bool Accepted)> decisions = [];
        foreach (var design in new[] { SimulationDesign.Sites, SimulationDesign.Firms, SimulationDesign.RareDummies })
        {
            for (int seed = 1; seed <= 4; seed++)
            {
                var options = SimulationOptions.For(design) with { Rows = 800, Columns = 46, Targets = 2, Seed = seed };
                using var data = new SimulatedData(options);
                var oracle = Oracle(data);
                AssertAgree(oracle, await data.SelectAsync(Stepwise));
                decisions.UnionWith(oracle.Decisions);
            }
        }

        Assert.Superset(new HashSet<(string, bool)> { ("score", true), ("score", false) }, decisions);
    }

    [Fact]
    public async Task ARareLevelAmongHeavyTailsGivesTheOraclesSandwich()
    {
        // Among 101 candidates t* is 3.5, and the score of a level of 8 rows cannot exceed √8.
        double[][] noise = Tables.Noise(600, 101, seed: 1);
        double[] level = Scalar.Map(600, i => i < 8 ? 1 : 0);
        double[] y = Scalar.Map(600, i => noise[1][i] + (6 * level[i]) + (noise[0][i] * (i > 450 ? 3 : 1)));
        using var data = Tables.Of(y, [.. noise[1..], level]);
        var oracle = Oracle(data);
        Assert.Contains(("sandwich", true), oracle.Decisions);
        AssertAgree(oracle, await data.SelectAsync(Stepwise));
    }

    [Theory, MemberData(nameof(Contaminations))]
    public async Task SimulatedDataGivesTheOraclesTrace(Contamination contamination)
    {
        foreach (var data in Simulations(contamination)) AssertAgree(Oracle(data), await data.SelectAsync(Stepwise));
    }

    [Fact]
    public void TheSimulationsReachFarRowsAndBothCutoffs()
    {
        var oracles = Contaminations.Select(row => row.Data).SelectMany(Simulations).Select(Oracle);
        Assert.Contains(oracles, oracle => oracle.Fit.FarRows > 0);
        Assert.Contains(oracles, oracle => oracle.Fit.IsWidened);
        Assert.Contains(oracles, oracle => !oracle.Fit.IsWidened);
    }

    [Fact]
    public async Task TheShortlistChangesNoSelection()
    {
        using var data = new SimulatedData(new SimulationOptions
        {
            Rows = 500,
            Columns = 600,
            Theta = 0.5,
            Contamination = Contamination.Outliers,
        });
        var result = await data.SelectAsync(Stepwise);
        Assert.Equal(Oracle(data).Fit.Terms.Select(term => term.Name).Order(), result.Selected.Order());
    }

    [Fact]
    public async Task AProxyEntersFirstAndIsDroppedAsInTheOracle()
    {
        double[][] noise = Tables.Noise(400, 4, seed: 1);
        double[] proxy = Scalar.Map(400, i => noise[0][i] + noise[1][i] + (0.7 * noise[2][i]));
        double[] y = Scalar.Map(400, i => noise[0][i] + noise[1][i] + noise[3][i]);
        using var data = Tables.Of(y, noise[0], noise[1], proxy);
        var oracle = Oracle(data);
        Assert.Equal(1, oracle.Drops);
        AssertAgree(oracle, await data.SelectAsync(Stepwise));
    }

    [Fact]
    public async Task AGroupOfOutliersIsExplainedAsInTheOracle()
    {
        double[][] noise = Tables.Noise(400, 3, seed: 1);
        double[] group = Scalar.Map(400, i => i % 10 == 0 ? 1 : 0);
        double[] y = Scalar.Map(400, i => noise[0][i] + (30 * group[i]) + noise[2][i]);
        using var data = Tables.Of(y, noise[0], noise[1], group);
        var oracle = Oracle(data);
        Assert.Equal(1, oracle.EntriesByHuber);
        AssertAgree(oracle, await data.SelectAsync(Stepwise));
    }

    [Theory]
    [InlineData(0.05)]
    [InlineData(1)]
    public async Task TheCollegeDataGivesTheOraclesTrace(double falseTerms)
    {
        var options = Files.Education with { Method = Method.RobustStepwise, FalseTerms = falseTerms };
        AssertAgree(CollegeOracle(falseTerms), await Files.CollegeData.SelectAsync(options));
    }

    [Theory]
    [InlineData("0.001", 0.001 / 14)]
    [InlineData("0.7", 0.05)]
    [InlineData("100", 0.5)]
    public async Task TheLevelIsTheBudgetOverTheCandidatesUpToAHalf(string budget, double level)
    {
        var trace = await CollegeTraceAsync(budget);
        Assert.NotEmpty(trace);
        Assert.All(trace, test => Close(level, test.Number("alpha"), 1e-15, 0));
    }

    /// <summary>The first term to fail by default has some p-value P. Among 14 it needs the budget 14 P.</summary>
    [Fact]
    public async Task ATermEntersAtTheBudgetThatItsPValueImplies()
    {
        var (term, _, _, p, _) = CollegeOracle(0.05).Trace.Find(test => !test.Accepted);
        Assert.Equal("gender=male", term);
        Assert.False(await EntersAsync(0.99 * 14 * p));
        Assert.True(await EntersAsync(1.01 * 14 * p));

        async Task<bool> EntersAsync(double budget) =>
            (await CollegeTraceAsync($"{budget:R}")).FindLast(test => test["term"] == term)!["accepted"] == "true";
    }

    private static IEnumerable<ColumnSource> Simulations(Contamination contamination)
    {
        for (int seed = 1; seed <= 3; seed++)
        {
            using var data = new SimulatedData(new SimulationOptions
            {
                Rows = 300 + (137 * seed),
                Columns = 60,
                Theta = 0.4 * (seed - 1),
                Contamination = contamination,
                Seed = seed,
            });
            yield return data;
        }
    }

    private static ScalarRobustStepwise Oracle(ColumnSource data) =>
        new(data.Cells(0), data.Columns.Skip(1).Select(column => (column.Name, data.Cells(column.Name))));

    /// <summary>The oracle on the college data, which is read and coded with no help from the product.</summary>
    private static ScalarRobustStepwise CollegeOracle(double falseTerms)
    {
        var rows = Files.Rows(Files.College);
        var names = Files.Rows(Files.Fixture("expected/college-vif.csv")).Select(row => row["term"]);
        return new ScalarRobustStepwise(Cells("education"), names.Select(name => (name, Cells(name))), falseTerms);

        double[] Cells(string term) => term.Split('=') is [string column, string level]
            ? [.. rows.Select(row => row[column] == level ? 1.0 : 0)]
            : [.. rows.Select(row => row.Number(term))];
    }

    private static async Task<List<Dictionary<string, string>>> CollegeTraceAsync(string budget)
    {
        using var folder = new TempFolder();
        (await Tool.RunAsync(
            "select", Files.College, "--response", "education", "--method", "robust-stepwise", "--in-process",
            "--false-terms", budget, "--trace", folder["trace.csv"])).Succeeded();
        return Files.Rows(folder["trace.csv"]);
    }

    private static void AssertAgree(ScalarRobustStepwise oracle, SelectionResult result)
    {
        Assert.Equal(oracle.Fit.Terms.Select(term => term.Name), result.Selected);

        // The product tries a candidate again when a new sweep finds the same model. That gives the same row twice.
        var expected = oracle.Trace.Distinct().ToList();
        var actual = result.Trace!.Distinct().ToList();
        Assert.Equal(
            expected.Select(test => (test.Term, test.Accepted)),
            actual.Select(test => (test.Term, test.Accepted)));
        Assert.All(actual, (test, j) =>
        {
            Close(expected[j].Alpha, test.Alpha, 1e-15, 0);
            Close(expected[j].T, test.T, Tolerance);

            // log p is about −t²/2, so its relative error is twice that of t.
            Close(Math.Log(expected[j].P), Math.Log(test.P), 2 * Tolerance);
        });
    }
}
