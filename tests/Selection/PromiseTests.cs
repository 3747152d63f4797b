using MathNet.Numerics.Distributions;
using static OrleansVif.Tests.Oracle.Scalar;

namespace OrleansVif.Tests.Selection;

/// <summary>What robust stepwise selection promises, on few runs. benchmarks/Promises has many.</summary>
public class PromiseTests
{
    private static SelectionOptions Stepwise => Tables.Y with { Method = Method.RobustStepwise };

    [Fact]
    public async Task TheBudgetHoldsOnUnequalVariancesSubjectsAndSkewedErrors()
    {
        var result = (await Tool.RunAsync(
            "study", "--design", "sites,firms,subjects,rare-dummies", "--methods", "robust-stepwise", "--runs", "200",
            "--in-process", "--json")).Json;
        var cells = result.GetProperty("cells").EnumerateArray().ToList();
        Assert.Equal(4, cells.Count);
        Assert.All(
            cells,
            cell => Assert.InRange(cell.GetProperty("methods")[0].GetProperty("falseTerms").GetDouble(), 0, 0.12));
    }

    [Fact]
    public async Task ARareLevelEntersButADummyOfOneOutlierDoesNot()
    {
        double[] y = Tables.Noise(1000, seed: 1);
        double[][] singles = [.. Enumerable.Range(0, 6).Select(j => Map(1000, i => i == 900 + j ? 1 : 0))];
        using var data = Tables.Of(
            Map(
                1000,
                i => y[i] + (i < 10 ? 3 : 0) + (i is >= 900 and < 906 ? 25 : 0)), [Map(1000, i => i < 10 ? 1 : 0),
                .. singles]);
        Assert.Equal(["x0"], (await data.SelectAsync(Stepwise)).Selected);
    }

    [Fact]
    public async Task TheLevelOfFdrRisesWithEachTerm()
    {
        double[][] x = Tables.Noise(1000, 101, seed: 2);
        using var data = Tables.Of(Map(1000, i => x[100][i] + (0.1 * x[..30].Sum(column => column[i]))), x[..100]);
        var result = await data.SelectAsync(Stepwise with { Fdr = 0.1 });
        Assert.True(result.Selected.Count > (await data.SelectAsync(Stepwise)).Selected.Count + 5);

        // Terms that enter together share the level of the model that they make.
        int terms = 0;
        foreach (var together in result.Trace!.TakeWhile(test => test.Accepted).GroupBy(test => test.Alpha))
        {
            Assert.True(terms >= 16 || together.Count() == 1);
            terms += together.Count();
            Close(0.075 * terms / 100, together.Key, 1e-12, 0);
        }
    }

    [Fact]
    public async Task AWholeFactorIsTestedByItsF()
    {
        const int Rows = 3000, Levels = 30;
        double[] effects = Tables.Noise(Levels, seed: 3), noise = Tables.Noise(Rows, seed: 4);
        double[] y = Map(Rows, i => (0.15 * effects[i % Levels]) + noise[i]);
        using var data = new Table(
            Column.Numeric("y", y),
            Column.Categorical("site", [.. Enumerable.Range(0, Rows).Select(i => $"s{i % Levels}")]),
            Column.Categorical("day", [.. Enumerable.Range(0, Rows).Select(i => $"d{i % 7}")]));
        var result = await data.SelectAsync(Stepwise with { WholeFactors = true });
        Assert.Equal((2, Levels - 1), (result.Candidates, result.Selected.Count));
        Assert.All(result.Selected, term => Assert.StartsWith("site=", term, StringComparison.Ordinal));

        // On normal errors the robust F is near that of a one-way analysis of variance.
        var groups = y.Index().GroupBy(cell => cell.Index % Levels, cell => cell.Item).ToList();
        double between = groups.Sum(group => group.Count() * Math.Pow(group.Average() - y.Average(), 2)) / (Levels - 1);
        double within = groups.Sum(group => group.Sum(value => Math.Pow(value - group.Average(), 2))) / (Rows - Levels);
        Assert.Equal("site", result.Trace![0].Term);
        Close(Math.Sqrt(between / within), result.Trace[0].T, 0.03);
    }

    [Fact]
    public async Task TheSlopesOfAFactorEnterTogetherAndAKeptLevelDoesNotHideTheOthers()
    {
        double[][] noise = Tables.Noise(900, 2, seed: 5);
        using var data = new Table(
            Column.Numeric("y", Map(900, i => (i % 3 == 2 ? 1 + noise[0][i] : 0) + noise[1][i])),
            Column.Categorical("g", [.. Enumerable.Range(0, 900).Select(i => $"{i % 3}")]),
            Column.Numeric("x", noise[0]));
        var result = await data.SelectAsync(Stepwise with { WholeFactors = true, Interactions = true, Keep = ["g=1"] });
        Assert.Equal(["g=1", "g=1:x", "g=2", "g=2:x"], result.Selected.Order(StringComparer.Ordinal));
    }

    [Fact]
    public async Task StandInsHaveTheProbabilitiesOfTheirLikelihoods()
    {
        const int Rows = 2000;
        double[][] noise = Tables.Noise(Rows, 5, seed: 6);
        double[][] x = [noise[0], [.. noise[0]], Map(Rows, i => noise[0][i] + (0.1 * noise[1][i])), noise[2], noise[3]];
        double[] y = Map(Rows, i => (0.2 * x[0][i]) + noise[4][i]);
        using var data = Tables.Of(y, x);
        var result = await data.SelectAsync(Stepwise with { StandIns = true });
        var set = Assert.Single(result.StandIns!);
        Assert.Equal(Assert.Single(result.Selected), set.Term);
        Assert.Equal(set.Term, set.Members[0].Term);
        Assert.Equal(["x0", "x1", "x2"], set.Members.Select(member => member.Term).Order());

        // For normal errors the likelihood of a column is in proportion to (1 − r²)^(−n/2).
        double[] likelihoods = Array.ConvertAll(x, column =>
            Math.Pow(1 - Math.Pow(MathNet.Numerics.Statistics.Correlation.Pearson(column, y), 2), -Rows / 2.0));
        Assert.All(
            set.Members,
            member => Close(likelihoods[member.Term[1] - '0'] / likelihoods.Sum(), member.Probability, 0.05));
    }

    /// <summary>Two rows have the level, so the held-back rows lack it for some seeds and not for others.</summary>
    [Fact]
    public async Task ALevelThatTheHeldBackRowsLackIsNamed()
    {
        double[][] noise = Tables.Noise(200, 2, seed: 1);
        using var data = Tables.Of(noise[0], noise[1], [.. noise[1].Select((_, i) => i < 2 ? 1.0 : 0)]);
        HashSet<bool> outcomes = [];
        for (int seed = 1; seed <= 8; seed++)
        {
            var result =
                await data.SelectAsync(Tables.Y with { Keep = ["x1"], Confirm = 0.3, Seed = seed, Diagnostics = true });
            bool isLacking = result.Diagnostics!.Sample.All(row => row.Row > 2);
            Assert.Equal(
                isLacking, result.Warnings.Any(w => w.Contains("no estimate for 'x1'", StringComparison.Ordinal)));
            outcomes.Add(isLacking);
        }

        Assert.Equal(2, outcomes.Count);
    }

    [Theory, MemberData(nameof(Tables.Methods), MemberType = typeof(Tables))]
    public async Task RowsThatAreHeldBackChooseNothingAndTheOthersEstimateNothing(Method method)
    {
        using var data = new SimulatedData(new SimulationOptions { Columns = 20, Rows = 1500 }).Copy();
        var options = Tables.Y with { Method = method, Confirm = 0.3, Diagnostics = true };
        var result = await data.SelectAsync(options);
        int[] held = [.. result.Diagnostics!.Sample.Select(row => (int)row.Row - 1)];
        Assert.Equal((1500, 450, 450), (result.Rows, result.ConfirmRows, held.Length));

        using var changed = data.Copy((name, cells) => Array.ForEach(held, i => cells[i] *= name == "y" ? -2 : 1));
        var other = await changed.SelectAsync(options);
        Assert.Equal(result.Trace, other.Trace);
        Assert.All(
            result.Coefficients.Zip(other.Coefficients),
            pair => Close(-2 * pair.First.Estimate, pair.Second.Estimate, 1e-5));
        if (result.Refit != Refit.Ls) return;
        double quantile = StudentT.InvCDF(0, 1, 450 - result.Coefficients.Count, 0.975);
        Assert.All(result.Coefficients, row => Close(row.Estimate + (quantile * row.StdError!.Value), row.Upper, 1e-9));
    }

    [Theory]
    [InlineData("Give one of them", "--fdr", "0.1", "--false-terms", "1")]
    [InlineData("--fdr must be", "--fdr", "10")]
    [InlineData("--confirm must be", "--confirm", "30")]
    [InlineData("are too few to fit", "--confirm", "0.002")]
    public async Task NonsenseIsRefused(string message, params string[] flags) =>
        (await Tool.RunAsync(["select", Files.College, "--response", "education", "--in-process", .. flags])).Refused(
            message);

    [Fact]
    public async Task AStudyRefusesWhatOnlyASelectionShows()
    {
        var options = Files.Education with { StandIns = true };
        var error = await Assert.ThrowsAsync<InputException>(
            () => Selector.CrossValidateAsync(Files.CollegeData, options, cancellationToken: Token));
        Assert.StartsWith("--stand-ins is for select", error.Message, StringComparison.Ordinal);
    }
}
