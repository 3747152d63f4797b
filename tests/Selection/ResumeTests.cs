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
    public async Task EveryCheckpointLeadsToTheSameBits(Method method)
    {
        var options = Files.Education with { Method = method, Interactions = true, Keep = ["urban"], Order = CandidateOrder.Random };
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
            Bits(await pool.RunAsync(() => SelectionRun.RunAsync(new LocalScanner(Files.CollegeData, pool), options, hooks, Token)));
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
}
