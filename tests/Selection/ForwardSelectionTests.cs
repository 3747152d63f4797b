namespace OrleansVif.Tests.Selection;

public class ForwardSelectionTests
{
    private static readonly string[] PapersTerms = [.. Files.RobustCollegeTerms.Except(["urban=yes"]), "gender=male"];

    [Fact]
    public async Task FullGivesThePapersTerms() =>
        Assert.Equal(
            PapersTerms.Order(),
            (await Files.CollegeData.SelectAsync(Files.Education with { Method = Method.FrfsFull })).Selected.Order());

    /// <summary>The two further terms are those of the independent NumPy implementation.</summary>
    [Fact]
    public async Task MarginalAddsRegionAndTuition() => Assert.Equal(
        PapersTerms.Concat(["region=west", "tuition"]).Order(), (await Files.CollegeData.SelectAsync(Files.Education with { Method = Method.FrfsMarginal })).Selected.Order());

    [Theory, MemberData(nameof(Tables.Methods), MemberType = typeof(Tables))]
    public async Task EveryMethodFindsAProductAndKeepsWhatItMust(Method method)
    {
        double[][] x = Tables.Noise(600, 9, seed: 3);
        using var data = Tables.Of(x[8].Select((error, i) => (2 * x[2][i] * x[6][i]) + error), x[..8]);
        var result = await data.SelectAsync(Tables.Y with { Method = method, Interactions = true, Keep = ["x5"] });
        Assert.Equal("x5", result.Selected[0]);
        Assert.Equal(35, result.Candidates);
        Close(2, result.Coefficients.Single(row => row.Term == "x2:x6").Estimate, 0.1);
    }
}
