using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using OrleansVif.Robust;

namespace OrleansVif.Tests.Selection;

/// <summary>The VIF methods on real data, against values from NumPy, R and the paper.</summary>
public class ExpectedTraceTests
{
    private static SelectionOptions AllRows => Files.Education with { Subsample = SelectionOptions.AllRows };

    [Theory]
    [InlineData("college-robust-vif.csv", false)]
    [InlineData("college-interactions-robust-vif.csv", true)]
    public async Task RobustVifMatchesNumPyOnCollege(string file, bool interactions) =>
        AssertTrace(
            Files.Fixture($"expected/{file}"),
            await Files.CollegeData.SelectAsync(AllRows with { Interactions = interactions }));

    [Fact]
    public async Task RobustVifMatchesNumPyOnCrime()
    {
        using var crime = Files.OpenCrime();
        AssertTrace(
            Files.Shared("expected/crime-robust-vif.csv"),
            await crime.SelectAsync(Files.Crime with { Subsample = SelectionOptions.AllRows }));
    }

    [Fact]
    public async Task ClassicalVifMatchesR()
    {
        var trace = (await Files.CollegeData.SelectAsync(AllRows with { Method = Method.Vif })).Trace!;
        var expected = Files.Rows(Files.Fixture("expected/college-vif.csv"));
        Assert.Equal(
            expected.Select(row => (row["term"], row["accepted"] == "true")),
            trace.Select(test => (test.Term, test.Accepted)));
        Assert.All(expected.Zip(trace), pair =>
        {
            Assert.Equal(pair.First.Number("absT"), Math.Abs(pair.Second.T), 1e-8);
            Assert.Equal(pair.First.Number("alpha"), pair.Second.Alpha, 1e-8);
            Assert.Equal(pair.First.Number("wealth"), pair.Second.Wealth!.Value, 1e-8);
        });
    }

    [Fact]
    public async Task EverySeedGivesThePapersTerms()
    {
        for (int seed = 0; seed < 100; seed++)
        {
            Assert.Equal(
                Files.RobustCollegeTerms,
                (await Files.CollegeData.SelectAsync(Files.Education with { Seed = seed })).Selected);
            Assert.Equal(Files.ClassicalCollegeTerms, (await Files.CollegeData.SelectAsync(Files.Education with { Seed = seed, Method = Method.Vif })).Selected);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2345)]
    public async Task OneAbsurdResponseChangesNoTerm(int row)
    {
        using var data = Files.CollegeData.Copy(
            (name, cells) => cells[row] = name == "education" ? 999999 : cells[row]);
        Assert.Equal(Files.RobustCollegeTerms, (await data.SelectAsync(Files.Education)).Selected);
    }

    [Fact]
    public async Task ClassicalVifWithDenseSpendingFindsUnemploymentAndWage() => Assert.Superset(
        new HashSet<string> { "unemp", "wage" },
        (await Files.CollegeData.SelectAsync(Files.Education with { Method = Method.Vif, Spending = Spending.Dense })).Selected.ToHashSet());

    [Fact]
    public async Task TheCapLetsTheStreamSeeAllCrimeInteractions()
    {
        using var crime = Files.OpenCrime();
        var capped = await crime.SelectAsync(Files.Crime with { Interactions = true });
        Assert.Equal((4950, 4950, 4950), (capped.Candidates, capped.Tested, capped.Trace!.Count));

        var uncapped = await crime.SelectAsync(Files.Crime with { Interactions = true, MaxAlpha = 1 });
        Assert.Equal((4950, 11), (uncapped.Candidates, uncapped.Tested));
        Assert.Contains(
            uncapped.Warnings, warning => warning.Contains("never saw 4,939 of 4,950", StringComparison.Ordinal));
    }

    [Fact]
    public void TheEfficiencyIsThePapersIntegral()
    {
        const double C = 4.685;
        double slope = Integrate.GaussLegendre(
            r => ((5 * Math.Pow(r / C, 4)) - (6 * Math.Pow(r / C, 2)) + 1) * Normal.PDF(0, 1, r), -C, C);
        double squares = Integrate.GaussLegendre(
            r => r * r * Math.Pow(Math.Pow(r / C, 2) - 1, 4) * Normal.PDF(0, 1, r), -C, C);
        Close(slope * slope / squares, Tuning.TukeyEfficiency, 1e-8);
    }

    private static void AssertTrace(string path, SelectionResult result)
    {
        var expected = Files.Rows(path);
        Assert.Equal(
            expected.Select(row => (row["term"], row["accepted"] == "true")),
            result.Trace!.Select(test => (test.Term, test.Accepted)));
        Assert.All(expected.Zip(result.Trace!), pair =>
        {
            var (row, test) = pair;
            Close(row.Number("t"), test.T, 1e-4);
            Close(row.Number("p"), test.P, 1e-4);
            Close(row.Number("wealth"), test.Wealth, 1e-8, 0);
            Close(row.Number("alpha"), test.Alpha, 1e-8, 0);
            Close(row.Number("rho"), test.Rho, 1e-5);
            Close(row.Number("gamma"), test.Gamma, 1e-5);
            Close(row.Number("sigma"), test.Sigma, 1e-5);
            Close(row.Number("marginalIntercept"), test.MarginalIntercept, 1e-6);
            Close(row.Number("marginalSlope"), test.MarginalSlope, 1e-6);
            Close(row.Number("marginalScale"), test.MarginalScale, 1e-5);
        });
    }
}
