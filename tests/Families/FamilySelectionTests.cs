using static OrleansVif.Tests.Families.Responses;
using static OrleansVif.Tests.Oracle.Scalar;

namespace OrleansVif.Tests.Families;

/// <summary>What the methods promise for events, counts and weighted rows.</summary>
public class FamilySelectionTests
{
    private static readonly string[] True = ["x0", "x1", "x2"];

    public static TheoryData<Method> Methods => [Method.RobustStepwise, Method.RobustNet, Method.Lasso, Method.Auto];

    [Theory]
    [InlineData(Method.RobustStepwise, 3)]
    [InlineData(Method.RobustStepwise, 4.5)]
    [InlineData(Method.RobustStepwise, 10)]
    [InlineData(Method.RobustNet, 3)]
    [InlineData(Method.RobustNet, 4.5)]
    public async Task WrongLabelsAtFarPointsDoNotFlattenTheFit(Method method, double distance)
    {
        double[][] x = Tables.Noise(1200, 30, seed: 1);
        double[] y = Events(1200, 2, i => x[0][i] + x[1][i] + x[2][i]);
        for (int i = 0; i < 48; i++)
        {
            y[i] = 0;
            foreach (double[] column in x[..3]) column[i] = distance + (0.3 * column[i]);
        }

        using var data = Tables.Of(y, x);
        var result = await data.SelectAsync(Logistic with { Method = method });
        if (method == Method.RobustStepwise) Assert.Equal(True, result.Selected.Order());
        Assert.All(True, term => Assert.InRange(result.Estimate(term), 0.7, 1.3));
    }

    [Theory]
    [InlineData(Method.RobustStepwise, null)]
    [InlineData(Method.RobustStepwise, 1.0)]
    [InlineData(Method.RobustNet, 1.0)]
    public async Task WildCountsMoveNeitherTheTermsNorTheMean(Method method, double? size)
    {
        double[][] x = Tables.Noise(1500, 30, seed: 3);
        double[] y = Counts(1500, 4, i => 1 + (0.4 * (x[0][i] + x[1][i] - x[2][i])), size);
        for (int i = 0; i < 75; i++) y[i] = i % 2 == 0 ? 9999 : 1e9;
        using var data = Tables.Of(y, x);
        var result = await data.SelectAsync(LogLinear with { Method = method });
        if (method == Method.RobustStepwise) Assert.Equal(True, result.Selected.Order());
        Assert.InRange(result.Model.Intercept, 0.9, 1.1);
        Assert.InRange(result.Estimate("x0"), 0.3, 0.5);
        Assert.InRange(result.DownWeightedRows, 75, 110);
        Close(size is null ? 0 : 1, result.Model.Nuisance, 0.25);
    }

    [Fact]
    public async Task ARareLevelWithLargeCountsIsATermAndNoOutlier()
    {
        double[][] x = [.. Tables.Noise(1000, 50, seed: 5), Map(1000, i => i < 12 ? 1 : 0)];
        using var data = Tables.Of(Counts(1000, 6, i => 0.5 + (0.4 * x[0][i]) + (4 * x[50][i])), x);
        var result = await data.SelectAsync(LogLinear);
        Assert.Equal(["x0", "x50"], result.Selected.Order());
        Close(4, result.Estimate("x50"), 0.05);
    }

    /// <summary>30 runs at the budget 0.05 have over six false terms once in 1,000 times.</summary>
    [Theory]
    [InlineData("rare events")]
    [InlineData("overdispersed")]
    [InlineData("extra zeros")]
    [InlineData("weights")]
    public async Task NoiseBringsFewFalseTerms(string design)
    {
        int terms = 0;
        for (int seed = 0; seed < 30; seed++)
        {
            double[][] noise = Tables.Noise(600, 62, seed);
            var x = noise[2..].Select(column => Map(600, i => column[i] > 2.05 ? 1 : 0));
            var (y, options) = design switch
            {
                "rare events" => (Events(600, 100 + seed, _ => -3.5), Logistic),
                "overdispersed" => (Counts(600, 100 + seed, _ => 1.5, size: 0.5), LogLinear),
                "extra zeros" => (Counts(600, 100 + seed, i => noise[0][i] > 0 ? 2.5 : -30), LogLinear),
                _ => (Events(600, 100 + seed, _ => -1), Logistic with { Weights = "x60" }),
            };
            using var data = Tables.Of(y, [.. x, Array.ConvertAll(noise[1], Math.Exp)]);
            terms += (await data.SelectAsync(options)).Selected.Count;
        }

        Assert.InRange(terms, 0, 6);
    }

    [Fact]
    public async Task ExtraZerosInOneGroupBringFewFalseTermsWithinIt()
    {
        int wrong = 0;
        for (int seed = 0; seed < 5; seed++)
        {
            double[][] noise = Tables.Noise(1000, 201, seed);
            var within = noise[1..].Select(column => Map(1000, i => i < 170 && column[i] > 1.55 ? 1 : 0));
            double[] y = Counts(1000, 100 + seed, i => i >= 170 ? 1.6 : noise[0][i] > 0 ? 3 : -30);
            using var data = Tables.Of(y, [Map(1000, i => i < 170 ? 1 : 0), .. within]);
            wrong += (await data.SelectAsync(LogLinear with { Keep = ["x0"] })).Selected.Count - 1;
        }

        Assert.InRange(wrong, 0, 2);
    }

    /// <summary>Seven of its 40 rows are events, against 1% elsewhere. Fisher's exact p is 2e-6.</summary>
    [Theory]
    [InlineData(Family.Binomial, null)]
    [InlineData(Family.Binomial, "x50")]
    [InlineData(Family.Poisson, null)]
    public async Task ARareDummyWithRareEventsIsFound(Family family, string? weights)
    {
        double[][] x = [Map(2000, i => i < 40 ? 1 : 0), .. Tables.Noise(2000, 49, seed: 16), Map(2000, i => 1 + (i % 3 * 0.1))];
        using var data = Tables.Of(Map(2000, i => i < 7 || i % 100 == 50 ? 1 : 0), x);
        Assert.Equal(["x0"], (await data.SelectAsync(Logistic with { Family = family, Weights = weights })).Selected);
    }

    [Theory]
    [InlineData(Family.Binomial)]
    [InlineData(Family.Poisson)]
    public async Task ALoneEventIsBelieved(Family family)
    {
        using var data = Tables.Of(Map(100, i => i == 7 ? 1 : 0), Tables.Noise(100, 3, seed: 17));
        var result = await data.SelectAsync(Logistic with { Family = family, Method = Method.Auto });
        Assert.InRange(result.Model.Predict(data).Average(), 0.005, 0.02);
    }

    /// <summary>Maximum likelihood makes the residuals orthogonal to each term, on all rows.</summary>
    [Fact]
    public async Task ThePlainRefitTakesTheRowsThatTheGuardLeavesOut()
    {
        double[] x = Array.ConvertAll(Tables.Noise(1000, seed: 18), value => Math.Exp(1.2 * value));
        double[] y = Events(1000, 19, i => (0.3 * x[i]) - 1);
        using var data = Tables.Of(y, x);
        var result = await data.SelectAsync(Logistic with { Refit = Refit.Ml });
        Close(Dot(x, y), Dot(x, result.Model.Predict(data)), 1e-8);
        Assert.Contains(result.Warnings, warning => warning.Contains("fits all rows", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(Family.Gaussian, Method.RobustStepwise)]
    [InlineData(Family.Binomial, Method.RobustStepwise)]
    [InlineData(Family.Gaussian, Method.RobustNet)]
    public async Task WeightsUndoASampleThatFavoursHighResponses(Family family, Method method)
    {
        double[][] x = Tables.Noise(12_000, 6, seed: 7);
        double[] y = family == Family.Binomial ? Events(12_000, 8, i => x[0][i] - 1) : Map(12_000, i => x[0][i] - 1 + x[5][i]);
        int[] sample = [.. Enumerable.Range(0, 12_000).Where(i => y[i] > 0 || i % 5 == 0)];
        double[] weights = Array.ConvertAll(sample, i => y[i] > 0 ? 1.0 : 5);
        using var data = Tables.Of(Take(y), [.. x[..5].Select(Take), weights]);
        var result = await data.SelectAsync(Tables.Y with { Family = family, Method = method, Weights = "x5" });
        if (method == Method.RobustStepwise) Assert.Equal(["x0"], result.Selected);
        Close(-1, result.Model.Intercept, 0.1);
        Close(1, result.Estimate("x0"), 0.1);

        double[] Take(double[] column) => Array.ConvertAll(sample, i => column[i]);
    }

    [Theory]
    [InlineData(Family.Binomial, Refit.Redescending)]
    [InlineData(Family.Binomial, Refit.Huber)]
    [InlineData(Family.Binomial, Refit.Ml)]
    [InlineData(Family.Poisson, Refit.Redescending)]
    [InlineData(Family.Poisson, Refit.Ml)]
    public async Task ALevelWithNoEventsGetsAFiniteEstimateAndAWarning(Family family, Refit refit)
    {
        double[][] x = [.. Tables.Noise(600, 5, seed: 9), Map(600, i => i < 60 ? 1 : 0)];
        double[] y = family == Family.Binomial ? Events(600, 1, i => x[0][i]) : Counts(600, 1, i => 0.5 * x[0][i]);
        Array.Clear(y, 0, 60);
        using var data = Tables.Of(y, x);
        var result = await data.SelectAsync(Logistic with { Family = family, Refit = refit });
        Assert.Equal(["x0", "x5"], result.Selected.Order());
        Assert.InRange(result.Estimate("x5"), -8, -2);
        Assert.Contains("separation: some values of 'x5' tell", Assert.Single(result.Warnings), StringComparison.Ordinal);
    }

    [Theory, MemberData(nameof(Methods))]
    public async Task CompleteSeparationGivesAFiniteModelAndNamesItsTerm(Method method)
    {
        double[][] x = Tables.Noise(300, 8, seed: 10);
        using var data = Tables.Of(Map(300, i => x[3][i] > 0.2 ? 1 : 0), x);
        var result = await data.SelectAsync(Logistic with { Method = method });
        Assert.InRange(result.Estimate("x3"), 3, 30);
        Assert.Contains(result.Warnings, warning => warning.Contains("values of 'x3' tell", StringComparison.Ordinal));
    }

    [Fact]
    public async Task ACodeInAFifthOfACovariateIsLeftOut()
    {
        double[][] x = Tables.Noise(1000, 10, seed: 11);
        double[] y = Events(1000, 12, i => x[0][i] + x[1][i] + x[2][i]);
        Array.Fill(x[0], 9999, 0, 200);
        using var data = Tables.Of(y, x);
        var result = await data.SelectAsync(Logistic);
        Assert.Equal(True, result.Selected.Order());
        Assert.InRange(result.Estimate("x0"), 0.7, 1.3);
    }

    [Fact]
    public async Task AGaussianOffsetIsTakenOffAndPutBack()
    {
        double[][] x = Tables.Noise(200, 5, seed: 13);
        double[] y = Map(200, i => x[0][i] + x[3][i]);
        using Table plain = Tables.Of(y, x[..3]), shifted = Tables.Of(Map(200, i => y[i] + x[4][i]), [.. x[..3], x[4]]);
        var (expected, actual) = (await plain.SelectAsync(Tables.Y), await shifted.SelectAsync(Tables.Y with { Offset = "x3" }));
        Assert.Equal(expected.Selected, actual.Selected);
        Assert.All(expected.Model.Predict(plain), (value, i) => Close(value + x[4][i], actual.Model.Predict(shifted)[i], 1e-8));
    }

    [Fact]
    public async Task CrossValidationStratifiesAndScoresByTheDefinitions()
    {
        double[][] x = Tables.Noise(300, 3, seed: 14);
        double[] y = Events(300, 15, i => (1.5 * x[0][i]) - 2.5);
        using var data = Tables.Of(y, x);
        var options = Logistic with { Method = Method.Lasso, Lambda = 0.01 };
        var validation = new CrossValidationOptions { Methods = [Method.Lasso], Folds = 5 };
        var score = (await Selector.CrossValidateAsync(data, options, validation, null, Token)).Methods[0];

        using var pool = new Scanning.ComputePool(1);
        var study = new OrleansVif.Validation.CrossValidation(data, options, validation, pool);
        foreach (var (part, fold) in score.Folds.Index())
        {
            var (training, heldOut) = await study.SplitAsync(part, Token);
            Assert.InRange(heldOut.Sum(row => y[row]) - (y.Sum() / 5), -1, 1);
            using var seen = Tables.Of(training.Select(row => y[row]), x.Select(column => Array.ConvertAll(training, row => column[row])));
            double[] p = (await seen.SelectAsync(options)).Model.Predict(data);
            Close(heldOut.Average(row => -Math.Log(y[row] == 1 ? p[row] : 1 - p[row])), fold.LogLoss, 1e-9);
            var pairs = from a in heldOut from b in heldOut where y[a] > y[b] select (Math.Sign(p[a] - p[b]) + 1) / 2.0;
            Close(pairs.Average(), fold.Auc, 1e-9);
        }
    }
}
