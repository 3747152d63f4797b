using static OrleansVif.Tests.Oracle.Scalar;

namespace OrleansVif.Tests.Selection;

/// <summary>Degenerate data gives a sensible result or a clear message, with every method.</summary>
public class AwkwardDataTests
{
    private const int N = 300;

    private static readonly double[][] X = Tables.Noise(N, 8, seed: 11);
    private static readonly double[] E = Tables.Noise(N, seed: 12), Y = Map(
        N, i => 2 + (3 * X[1][i]) - (2 * X[4][i]) + E[i]);

    public static TheoryData<Method> Methods => Tables.Methods;

    [Theory, MemberData(nameof(Methods))]
    public async Task AConstantResponseIsRefused(Method method)
    {
        var error = await Assert.ThrowsAsync<InputException>(() => SelectAsync(method, Map(N, _ => 0.1), X));
        Assert.Contains("'y' is constant", error.Message, StringComparison.Ordinal);
    }

    [Theory, MemberData(nameof(Methods))]
    public async Task AResponseOfMostlyZerosStillShowsItsTerms(Method method)
    {
        double cut = Y.Order().ElementAt(7 * N / 10);
        var result = await SelectAsync(method, Map(N, i => Math.Max(Y[i] - cut, 0)), X);
        Assert.Superset(new HashSet<string> { "x1", "x4" }, result.Selected.ToHashSet());
        Assert.True(result.Scale > 0);
    }

    [Theory, MemberData(nameof(Methods))]
    public async Task AnEvenlySplitBinaryResponseIsNoExactFit(Method method)
    {
        double[] y = Map(N, i => i % 2), dummy = Map(N, i => E[i] > 0.7 ? 1 - y[i] : y[i]);
        var result = await SelectAsync(method, y, [dummy, Map(N, i => y[i] + X[0][i])]);
        Assert.Contains("x0", result.Selected);
        Assert.True(result.Scale > 0);
    }

    [Theory]
    [InlineData(Method.Vif, 0)]
    [InlineData(Method.RobustVif, 0)]
    [InlineData(Method.RobustVif, 0.5)]
    [InlineData(Method.RobustVif, 5)]
    [InlineData(Method.RobustVif, 1e6)]
    [InlineData(Method.RobustStepwise, 0)]
    [InlineData(Method.RobustStepwise, 0.5)]
    [InlineData(Method.RobustStepwise, 1e6)]
    [InlineData(Method.FrfsMarginal, 5)]
    [InlineData(Method.FrfsFull, 5)]
    public async Task AnExactFitIsReportedWithItsTermsAlone(Method method, double outlier)
    {
        foreach (double second in new[] { 0, -2 })
        {
            var result = await SelectAsync(
                method, Map(N, i => 2 + (3 * X[1][i]) + (second * X[4][i]) + (i == 7 ? outlier : 0)), X);
            Assert.Equal(second == 0 ? ["x1"] : ["x1", "x4"], result.Selected);
            Assert.All(result.Coefficients, (row, j) => Close(new[] { 2, 3, second }[j], row.Estimate, 1e-8));
            Assert.Equal((0, outlier > 0 ? 1 : 0), (result.Scale, result.DownWeightedRows));
            Assert.Contains(result.Warnings, warning => warning.Contains(outlier > 0 ? "exact for 299 of 300 rows" : "exact", StringComparison.Ordinal));
        }
    }

    [Theory, MemberData(nameof(Methods))]
    public async Task ConstantColumnsTakeNoTurnAndCopiesStayOut(Method method)
    {
        double[] wild = Map(N, i => Y[i] + (i % 20 == 0 ? 9 * X[1][i] : 0));
        var result = await SelectAsync(
            method, wild, [Map(N, _ => 7), X[1], X[1], Map(N, i => 1 - (2 * X[1][i])), X[4]]);
        Assert.Equal(4, result.Candidates);
        Assert.Contains("x4", result.Selected);
        Assert.Single(result.Selected, term => term != "x4");
        Assert.Contains(
            result.Warnings, warning => warning.Contains("constant or empty column: 'x0'", StringComparison.Ordinal));
    }

    [Theory, MemberData(nameof(Methods))]
    public async Task ADummyWithThreeOnesIsTested(Method method)
    {
        double[] dummy = Map(N, i => i is 5 or 100 or 222 ? 1 : 0);
        foreach (double[] shifts in new double[][] { [0, 0, 0], [8, 8, 8], [-40, 15, 90] })
        {
            var result = await SelectAsync(
                method, Map(N, i => Y[i] + (dummy[i] * shifts[i / 100])), [dummy, X[1], X[4], dummy]);

            // Three gross outliers decide the lasso's cross-validation, so there it need only be finite.
            if (method != Method.Lasso || shifts[0] >= 0)
                Assert.Superset(new HashSet<string> { "x1", "x2" }, result.Selected.ToHashSet());
            Assert.Equal(4, result.Tested);
        }
    }

    [Theory, MemberData(nameof(Methods))]
    public async Task AMeanOfABillionCostsNoAccuracy(Method method)
    {
        var (plain, shifted) =
            (await SelectAsync(method, Y, [X[1]]), await SelectAsync(method, Y, [Map(N, i => 1e9 + X[1][i])]));
        Assert.Equal(["x0"], shifted.Selected);
        Close(plain.Coefficients[1].Estimate, shifted.Coefficients[1].Estimate, 1e-6);
        Close(plain.Coefficients[1].StdError ?? 0, shifted.Coefficients[1].StdError ?? 0, 1e-6);
    }

    [Theory, MemberData(nameof(Methods))]
    public async Task NothingSelectedLeavesTheIntercept(Method method)
    {
        // Each response appears with x = 1 and with x = −1, so the slope is exactly 0.
        var result = await SelectAsync(method, Map(N, i => E[i / 2]), [Map(N, i => (i % 2 * 2) - 1)]);
        Assert.Empty(result.Selected);
        Assert.Equal("(Intercept)", Assert.Single(result.Coefficients).Term);
    }

    [Theory, MemberData(nameof(Methods))]
    public async Task FewRowsAndManyColumnsGiveAFiniteModel(Method method)
    {
        foreach (int rows in new[] { 4, 5, 7, 12, 40, 150 })
        {
            double[][] x = Tables.Noise(rows, 400, seed: rows);
            var result = await SelectAsync(method, Map(rows, i => (5 * x[2][i]) + E[i]), x);

            // Only a ridge penalty can carry more terms than rows.
            Assert.InRange(result.Selected.Count, 0, result.Alpha < 1 ? x.Length : rows - 1);
            if (rows >= 40) Assert.Contains("x2", result.Selected);
        }
    }

    /// <summary>Selects, and asserts that no number in the result or the trace is NaN or infinite.</summary>
    private static async Task<SelectionResult> SelectAsync(Method method, double[] y, double[][] x)
    {
        using var data = Tables.Of(y, x);
        var result = await data.SelectAsync(Tables.Y with { Method = method });

        // JSON has no spelling for such numbers, so serializing one throws.
        Assert.NotEmpty(Bits(result) + Bits(result.Trace));
        return result;
    }
}
