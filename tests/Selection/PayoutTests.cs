namespace OrleansVif.Tests.Selection;

/// <summary>The wealth and the levels of a trace, against the recursions of docs/robust-vif.md.</summary>
public class PayoutTests
{
    public static MatrixTheoryData<string, double> Cases => new(["robust-vif", "vif"], [0, 0.01, 0.3]);

    [Theory, MemberData(nameof(Cases))]
    public async Task DenseSpendingChargesRejectionsAndPaysAcceptances(string method, double payout)
    {
        double wealth = 0.5;
        int turn = 0;
        int lastAcceptance = 0;
        foreach (var test in await TraceAsync(method, "dense", payout))
        {
            turn++;
            double alpha = Math.Min(wealth / (1 + turn - lastAcceptance), 0.4);
            AssertTest(test, wealth, alpha);
            if (test.Number("p") < alpha)
            {
                wealth += payout;
                lastAcceptance = turn;
            }
            else
            {
                wealth -= alpha / (1 - alpha);
            }
        }
    }

    [Theory, MemberData(nameof(Cases))]
    public async Task SparseSpendingChargesEveryTestAndPaysAcceptances(string method, double payout)
    {
        double wealth = 0.05;
        int turn = 0;
        foreach (var test in await TraceAsync(method, "sparse", payout))
        {
            turn++;
            double alpha = Math.Min(wealth / (2 * turn), 0.4);
            AssertTest(test, wealth, alpha);
            wealth -= alpha;
            if (test.Number("p") < alpha) wealth += payout;
        }
    }

    private static void AssertTest(Dictionary<string, string> test, double wealth, double alpha)
    {
        Close(wealth, test.Number("wealth"), 1e-12, 0);
        Close(alpha, test.Number("alpha"), 1e-12, 0);
        Assert.Equal(test.Number("p") < alpha, bool.Parse(test["accepted"]));
    }

    private static async Task<List<Dictionary<string, string>>> TraceAsync(
        string method, string spending, double payout)
    {
        using var folder = new TempFolder();
        (await Tool.RunAsync(
            "select", Files.College, "--response", "education", "--method", method, "--in-process",
            "--spending", spending, "--payout", $"{payout}", "--trace", folder["trace.csv"])).Succeeded();
        var trace = Files.Rows(folder["trace.csv"]);
        Assert.Equal(14, trace.Count);
        Assert.Equal(["false", "true"], trace.Select(test => test["accepted"]).Distinct().Order());
        return trace;
    }
}
