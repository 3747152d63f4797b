using System.Text.Json;
using OrleansVif.Data.Formats;
using OrleansVif.Grains;
using OrleansVif.Running;
using OrleansVif.Scanning;
using OrleansVif.Selection;

namespace OrleansVif.Tests.Silos;

/// <summary>The options of robust stepwise selection give the same bits on silos and after a fault.</summary>
[Collection(typeof(Selection.ChangedTables))]
public class StepwiseOptionTests
{
    private static readonly SimulationOptions Design = SimulationOptions.For(SimulationDesign.Subjects) with
    {
        Rows = 2400,
        Columns = 60,
        Targets = 5,
        Contamination = Contamination.Sentinels,
    };

    private static SelectionOptions Visits => Tables.Y with
    {
        Method = Method.RobustStepwise,
        Subject = "subject",
        StandIns = true,
        Fdr = 0.2,
        Confirm = 0.2,
    };

    private static SelectionOptions College => Files.Education with
    {
        Method = Method.RobustStepwise,
        WholeFactors = true,
        Interactions = true,
        StandIns = true,
    };

    [Fact]
    public async Task SilosGiveTheBitsOfOneThread()
    {
        await using var silos = await TestSilos.StartAsync(2);
        using var visits = new SimulatedData(Design).Copy();
        using var format = FileFormats.Add(new ToyFormat());
        silos.Root.Write(ToyFormat.Bytes(visits), "visits");
        var cases = new[] { ("visits", visits, Visits), ("college.csv", Files.CollegeData, College) };
        foreach (var (file, data, options) in cases)
        {
            var (result, status) = await silos.RunAsync<SelectionResult>(
                new SelectJob(new DataReference(file), options));
            Assert.NotEmpty(result.StandIns!);
            Assert.Equal(2, status.Silos.Count);
            Assert.Equal(Bits(await data.SelectAsync(options, threads: 1)), Bits(result));
        }
    }

    [Fact]
    public async Task EveryCheckpointLeadsToTheSameBits()
    {
        using var visits = new SimulatedData(Design).Copy();
        using var pool = new ComputePool(2);
        List<string> stored = [];
        foreach (var (data, options) in new[] { (visits, Visits), (Files.CollegeData, College) })
        {
            int before = stored.Count;
            string expected = await RunAsync(
                new SelectionHooks { Save = state => stored.Add(JsonSerializer.Serialize(state)) });
            Assert.True(stored.Count > before);
            foreach (var state in stored[before..].Select(json => JsonSerializer.Deserialize<Checkpoint>(json)))
                Assert.Equal(expected, await RunAsync(new SelectionHooks { Resume = state }));

            async Task<string> RunAsync(SelectionHooks hooks) =>
                Bits(await pool.RunAsync(
                    () => SelectionRun.RunAsync(new LocalScanner(data, pool), options, hooks, Token)));
        }

        Assert.Contains(stored, state => JsonElement.Parse(state).GetProperty("narrowed").GetArrayLength() > 0);
    }
}
