using System.Text.Json;
using OrleansVif.Running;
using OrleansVif.Scanning;
using OrleansVif.Selection;

namespace OrleansVif.Tests.Selection;

public class ResumeTests
{
    [Theory]
    [InlineData(Method.RobustVif)]
    [InlineData(Method.Vif)]
    [InlineData(Method.FrfsMarginal)]
    [InlineData(Method.FrfsFull)]
    [InlineData(Method.RobustStepwise)]
    public Task EveryCheckpointLeadsToTheSameBits(Method method) => AssertResumesAsync(
        Files.CollegeData,
        Files.Education with { Method = method, Interactions = true, Keep = ["urban"], Order = CandidateOrder.Random });

    [Fact]
    public async Task SoDoesEveryCheckpointOfALargeModel()
    {
        using var data = new SimulatedData(
            new SimulationOptions { Rows = 1200, Columns = 200, Targets = 40, Contamination = Contamination.Outliers });
        await AssertResumesAsync(data.Copy(), Tables.Y with { Method = Method.RobustStepwise, FalseTerms = 2 });
    }

    [Fact]
    public async Task ADecayedStreamPointsToRobustStepwise()
    {
        using var wide = new SimulatedData(new SimulationOptions { Rows = 100, Columns = 3000 });
        Assert.Contains(
            "--method robust-stepwise",
            Assert.Single((await wide.SelectAsync(Tables.Y)).Warnings),
            StringComparison.Ordinal);
        Assert.Empty((await Files.CollegeData.SelectAsync(Files.Education with { Interactions = true })).Warnings);
    }

    private static async Task AssertResumesAsync(ColumnSource data, SelectionOptions options)
    {
        using var pool = new ComputePool(2);
        var whole = new TraceList();
        List<(Checkpoint State, int Tests)> checkpoints = [];
        string expected = await RunAsync(
            new SelectionHooks { Trace = whole, Save = state => checkpoints.Add((state, whole.Count)) });
        Assert.NotEmpty(checkpoints);
        foreach (var (state, tests) in checkpoints)
        {
            var rest = new TraceList();
            Assert.Equal(expected, await RunAsync(new SelectionHooks { Trace = rest, Resume = Stored(state) }));
            Assert.Equal(whole.Skip(tests), rest);
        }

        static Checkpoint Stored(Checkpoint state) =>
            JsonSerializer.Deserialize<Checkpoint>(JsonSerializer.Serialize(state))!;

        async Task<string> RunAsync(SelectionHooks hooks) =>
            Bits(await pool.RunAsync(() => SelectionRun.RunAsync(new LocalScanner(data, pool), options, hooks, Token)));
    }
}
