using OrleansVif.Grains;
using OrleansVif.Tests.Silos;

namespace OrleansVif.Tests.Validation;

public class StudyTests
{
    /// <summary>Table 6 of the paper counts 100 orders. The bound is three standard errors of the difference.</summary>
    [Fact]
    public async Task RandomOrdersGiveThePapersCounts()
    {
        (string Term, int Count)[] paper =
        [
            ("gender=male", 47), ("ethnicity=afam", 100), ("ethnicity=hispanic", 73), ("score", 100), ("fcollege=yes", 99), ("mcollege=yes", 100), ("home=no", 94),
            ("urban=yes", 38), ("unemp", 54), ("wage", 63), ("distance", 98), ("tuition", 56), ("income=high", 98), ("region=west", 57),
        ];
        var result = await Selector.StabilityAsync(Files.CollegeData, Files.Education, cancellationToken: Token);
        Assert.Equal(result.Sizes.Sum(), result.Counts.Values.Sum());
        Assert.All(paper, expected =>
        {
            double share = (expected.Count + result.Counts[expected.Term]) / 200.0;
            Assert.InRange(
                Math.Abs(expected.Count - result.Counts[expected.Term]), 0, 3 * Math.Sqrt(200 * share * (1 - share)));
        });
    }

    /// <summary>The bounds lie about three standard errors from the paper's figures, or from the targets of our own method.</summary>
    [Fact]
    public async Task ASmallStudyRanksTheMethodsAsThePaperDoes()
    {
        var json = (await Tool.RunAsync("study", "--contamination", "outliers,far,cells", "--runs", "60", "--spending", "dense", "--json")).Json;
        var cells = json.GetProperty("cells").EnumerateArray()
            .Select(cell => cell.GetProperty("methods").EnumerateArray().ToDictionary(m => m.GetProperty("method").GetString()!)).ToArray();
        Assert.Equal(0, Of(0, "vif", "correct"));
        Assert.InRange(Of(0, "robust-vif", "correct"), 5, 45);
        Assert.InRange(Of(0, "frfs-marginal", "correct"), 55, 95);
        Assert.InRange(Of(0, "robust-vif", "mse"), 0.98, 1.06);
        Assert.InRange(Of(0, "vif", "mse"), 2, 10);
        Assert.All([0, 1, 2], cell => Assert.InRange(Of(cell, "robust-stepwise", "correct"), 72, 100));
        Assert.All([1, 2], cell => Assert.InRange(Of(cell, "robust-vif", "correct"), 0, 20));
        Assert.All(json.GetProperty("methods").EnumerateArray(), method =>
            Assert.Equal(100, new[] { "correct", "extra", "missing1", "missing2", "missing3", "other" }.Sum(field => method.GetProperty(field).GetDouble()), 1e-9));

        double Of(int cell, string method, string field) => cells[cell][method].GetProperty(field).GetDouble();
    }

    [Fact]
    public async Task PartsRunOnSeveralSilosAndGiveTheBitsOfOneThread()
    {
        await using var silos = await TestSilos.StartAsync(3, options => options.Threads = 1);
        var (college, serial) = (new DataReference("college.csv"), new RunOptions { Threads = 1 });
        var validation = new CrossValidationOptions { Methods = Enum.GetValues<Method>(), Folds = 3, Repeats = 2 };
        var study = new StudyOptions { Designs = [new() { Rows = 200, Columns = 20 }, new() { Rows = 150, Columns = 15, Theta = 0.5 }], Runs = 5 };

        await CompareAsync(
            new CrossValidationJob(college, Files.Education, validation),
            await Selector.CrossValidateAsync(Files.CollegeData, Files.Education, validation, serial, Token));
        await CompareAsync(
            new StabilityJob(college, Files.Education, 12),
            await Selector.StabilityAsync(Files.CollegeData, Files.Education, 12, serial, Token));
        await CompareAsync(new StudyJob(study), await Selector.StudyAsync(study, serial, Token));

        async Task CompareAsync<T>(JobSpec job, T expected)
        {
            var (result, status) = await silos.RunAsync<T>(job);
            Assert.Equal(Bits(expected), Bits(result));
            Assert.Equal(3, status.Silos.Count);
        }
    }

    [Fact]
    public async Task TheCommandsPrintTheirTablesAndFields()
    {
        string[] college = [Files.College, "--response", "education", "--in-process"];
        Assert.Matches(
            @"Overall\s+Method +Median abs. error +RMSE +Mean terms +Mean abs. error +Over best +Std. error\s+vif +1\.1",
            (await Tool.RunAsync(["cv", .. college, "--methods", "vif"])).Succeeded().Out);
        Assert.Matches(
            @"score +5 +100%", (await Tool.RunAsync(["stability", .. college, "--orders", "5"])).Succeeded().Out);
        var method = (await Tool.RunAsync(["cv", .. college, "--methods", "lasso", "--folds", "2", "--json"])).Json.GetProperty("methods")[0];
        Assert.Equal(
            [
                "method", "medianAbsoluteError", "rmse", "meanTerms", "folds",
                "meanAbsoluteError", "differenceFromBest", "differenceStdError",
            ],
            method.EnumerateObject().Select(field => field.Name));
        var stability = (await Tool.RunAsync(["stability", .. college, "--orders", "5", "--json"])).Json;
        Assert.Equal((5, 5, 5), (stability.GetProperty("orders").GetInt32(), stability.GetProperty("counts").GetProperty("score").GetInt32(), stability.GetProperty("sizes").GetArrayLength()));
    }
}
