using OrleansVif.Tests.Oracle;

namespace OrleansVif.Tests.Selection;

public class LassoTests
{
    private static SelectionOptions Lasso => Tables.Y with { Method = Method.Lasso };

    [Theory]
    [InlineData("0.3", "1")]
    [InlineData("0.1", "1")]
    [InlineData("0.03", "1")]
    [InlineData("0.01", "1")]
    [InlineData("0.3", "0.2")]
    [InlineData("0.1", "0.2")]
    [InlineData("0.03", "0.2")]
    [InlineData("0.01", "0.2")]
    public async Task CoefficientsMatchGlmnet(string lambda, string alpha)
    {
        var json = (await Tool.RunAsync(
            "select", Files.College, "--response", "education", "--method", "lasso",
            "--lambda", lambda, "--alpha", alpha, "--in-process", "--json")).Json;
        var estimates = json.GetProperty("coefficients").EnumerateArray().ToDictionary(
            row => row.GetProperty("term").GetString()!, row => row.GetProperty("estimate").GetDouble());
        string fixture = alpha == "1" ? "college-lasso.csv" : "college-net.csv";
        var expected = Files.Rows(Files.Fixture($"expected/{fixture}")).ToDictionary(
            row => row["term"], row => row.Number($"lambda={lambda}"));
        Assert.Equal(expected.Where(row => row.Value != 0).Select(row => row.Key).Order(), estimates.Keys.Order());
        Assert.All(estimates, row => Assert.Equal(expected[row.Key], row.Value, 1e-5));
    }

    [Theory]
    [InlineData(80, 600, 0.15)]
    [InlineData(400, 40, 0.05)]
    [InlineData(300, 300, null)]
    public async Task TheSolutionMeetsTheKktConditions(int rows, int columns, double? lambda)
    {
        using var data =
            new SimulatedData(new SimulationOptions { Rows = rows, Columns = columns, Theta = 0.85 }).Copy();
        var result = await data.SelectAsync(Lasso with { Lambda = lambda, Keep = ["x1"] });
        double[] residuals = [.. data.Cells("y").Zip(result.Model.Predict(data), (y, fit) => y - fit)];
        double penalty = result.Lambda!.Value;
        Close(0, residuals.Average(), 1e-10);
        foreach (string name in data.Columns.Skip(1).Select(column => column.Name))
        {
            double gradient = Scalar.Dot(Scalar.Standardize(data.Cells(name)), residuals) / Math.Sqrt(
                rows * (rows - 1.0));
            double estimate = result.Coefficients.SingleOrDefault(row => row.Term == name)?.Estimate ?? 0;
            if (estimate == 0) Assert.InRange(gradient, -penalty - 1e-7, penalty + 1e-7);
            else Close(name == "x1" ? 0 : Math.Sign(estimate) * penalty, gradient, 1e-6);
        }
    }

    [Fact]
    public async Task CrossValidationKeepsTheTrueTermsAndLimitsApply()
    {
        using var simulated = new SimulatedData(new SimulationOptions());
        using var data = simulated.Copy();
        var result = await data.SelectAsync(Lasso);
        Assert.Superset(simulated.Targets.ToHashSet(), result.Selected.ToHashSet());
        Assert.InRange(result.Selected.Count, 5, 50);
        Assert.Null(result.Refit);
        Assert.Empty((await data.SelectAsync(Lasso with { Lambda = 100 })).Selected);
        Assert.InRange((await data.SelectAsync(Lasso with { Lambda = 0.001, MaxTerms = 4 })).Selected.Count, 1, 4);
        Assert.NotNull((await data.SelectAsync(Lasso with { Refit = Refit.Ls })).Coefficients[1].StdError);
    }
}
