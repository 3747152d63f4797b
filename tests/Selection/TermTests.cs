using OrleansVif.Kernels;
using OrleansVif.Terms;

namespace OrleansVif.Tests.Selection;

public class TermTests
{
    private const double Gap = double.NaN;

    private static readonly Table Gappy = new(
        Column.Numeric("y", new[] { 1, 3, 2, Gap, 5, 4, 9, 7, 8, 6 }),
        Column.Numeric("a", new[] { 1, Gap, 2, 100, 9, 4, 3, 8, 6, 7 }),
        Column.Categorical("g", ["u", "v", null, "w", "v", "w", "u", "B", "w", "v"]),
        Column.Numeric("b", new double[] { 3, 1, 4, 1, 5, 9, 2, 6, 5, 3 }));

    [Theory]
    [InlineData(2)]
    [InlineData(7)]
    [InlineData(1500)]
    public void ProductsAreNumberedPairByPair(int terms)
    {
        var matrix = new DesignMatrix(Vec.Empty, Vec.Of<TermSpec>(new TermSpec[terms]), true);
        int candidate = terms;
        for (int a = 0; a < terms; a++)
        {
            for (int b = a + 1; b < terms; b++, candidate++)
                Assert.True(matrix.Parents(candidate) == (a, b) && matrix.Product(a, b) == candidate);
        }

        Assert.Equal(candidate, matrix.Count);
    }

    [Fact]
    public async Task ByDefaultGapsAreFilledAndCounted()
    {
        var result = await Gappy.SelectAsync(Tables.Y with { Method = Method.Vif });
        Assert.Equal(["a", "g=B", "g=u", "g=w", "g=(missing)", "b"], result.Trace!.Select(test => test.Term));
        Assert.Equal(9, result.Rows);
        Assert.Collection(
            result.Warnings,
            warning => Assert.StartsWith("Dropped 1 row with no response", warning, StringComparison.Ordinal),
            warning => Assert.StartsWith("Filled 1 missing cell in 1 column", warning, StringComparison.Ordinal),
            warning => Assert.StartsWith("Gave 1 missing cell in 1 column", warning, StringComparison.Ordinal));

        // The median of a over the rows that have a response is 5.
        using var filled = Gappy.Copy((name, cells) => cells[1] = name == "a" ? 5 : cells[1]);
        Assert.Equal(result.Trace, (await filled.SelectAsync(Tables.Y with { Method = Method.Vif })).Trace);
    }

    [Fact]
    public async Task TheOtherRulesDropOrRefuse()
    {
        Assert.Equal(7, (await Gappy.SelectAsync(Tables.Y with { Missing = MissingPolicy.DropRows })).Rows);
        Assert.Equal("b", Assert.Single((await Gappy.SelectAsync(Tables.Y with { Missing = MissingPolicy.DropColumns })).Trace!).Term);
        var error = await Assert.ThrowsAsync<InputException>(() => Gappy.SelectAsync(new SelectionOptions { Response = "b", Exclude = ["y"], Missing = MissingPolicy.Error }));
        Assert.Contains("row 2, column 'a'", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task KeptTermsComeFirstAndTakeNoTurn()
    {
        var result = await Files.CollegeData.SelectAsync(
            Files.Education with { Interactions = true, Keep = ["tuition", "ethnicity", "wage:gender=male"] });
        Assert.Equal(["tuition", "ethnicity=afam", "ethnicity=hispanic", "gender=male:wage"], result.Selected.Take(4));
        Assert.Equal(100, result.Candidates);
        Assert.DoesNotContain(result.Trace!, test => test.Term == "tuition");
    }

    [Fact]
    public async Task ReferenceExcludeOrderAndMaxTermsApply()
    {
        var options = Files.Education with { Reference = new Dictionary<string, string> { ["home"] = "no" }, Exclude = ["wage"], Order = CandidateOrder.Random };
        string[] shuffled = [.. (await Files.CollegeData.SelectAsync(options)).Trace!.Select(test => test.Term)];
        string[] inOrder = [.. (await Files.CollegeData.SelectAsync(options with { Order = CandidateOrder.File })).Trace!.Select(test => test.Term)];
        Assert.Equal(13, inOrder.Length);
        Assert.Contains("home=yes", inOrder);
        Assert.NotEqual(inOrder, shuffled);
        Assert.Equal(inOrder.Order(), shuffled.Order());

        var limited = await Files.CollegeData.SelectAsync(Files.Education with { MaxTerms = 2 });
        Assert.Equal(Files.RobustCollegeTerms[..2], limited.Selected);
        Assert.Contains("never saw 11 of 14", Assert.Single(limited.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public async Task CancellationStopsASelection() => await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
        Selector.SelectAsync(
            Files.CollegeData, Files.Education, cancellationToken: new CancellationToken(canceled: true)));
}
