namespace OrleansVif.Tests.Models;

public class RefitTests
{
    [Theory]
    [InlineData(Refit.Ls, Method.Vif)]
    [InlineData(Refit.Huber, Method.RobustVif)]
    [InlineData(Refit.Tukey, Method.RobustVif)]
    public async Task RefitsMatchR(Refit refit, Method method)
    {
        var result = await Files.CollegeData.SelectAsync(Files.Education with { Method = method, Refit = refit });
        var expected = Files.Rows(Files.Fixture("expected/college-refit.csv")).FindAll(
            row => row["refit"] == Wording.Name(refit));
        Assert.Equal(expected.Select(row => row["term"]), result.Coefficients.Select(row => row.Term));
        Assert.All(result.Coefficients, (row, j) =>
        {
            Close(expected[j].Number("estimate"), row.Estimate, 1e-5, 0);
            Close(expected[j].Number("stdError"), row.StdError, 1e-5, 0);
            Close(expected[j].Number("t"), row.T, 1e-5, 0);
        });
    }

    /// <summary>Table 3 of the paper. Its homeyes is our home=no with the sign changed.</summary>
    [Theory]
    [InlineData(Method.RobustVif, Refit.Huber, 0.002, new[] { 0.129, 0.124, 0.820, 0.233, 0.146, -0.057, 0.024, 0.077, -0.064, -0.083, 0.180 })]
    [InlineData(Method.Vif, Refit.Ls, 0.0005, new[] { 0.130, 0.142, 0.772, 0.219, 0.131, -0.054, -0.064, 0.163 })]
    public async Task StandardizedSlopesAreThePapers(Method method, Refit refit, double tolerance, double[] slopes)
    {
        var result = await Files.CollegeData.SelectAsync(Files.Education with { Method = method, Refit = refit });
        Assert.Equal(slopes.Length, result.Selected.Count);
        Assert.All(slopes, (slope, j) => Close(slope, result.Coefficients[j + 1].Standardized, tolerance));
    }
}
