using OrleansVif.Grains;
using OrleansVif.Grains.Services;
using OrleansVif.Grains.Storage;
using OrleansVif.Scanning;

namespace OrleansVif.Tests.Silos;

/// <summary>Which job fails when models outgrow a silo.</summary>
public sealed class SiloMemoryTests : IDisposable
{
    private const long Megabyte = 1 << 20;

    private readonly ComputePool _pool = new(1);
    private readonly DataRoot _store;
    private readonly SiloMemory _memory;

    public SiloMemoryTests()
    {
        var options = Microsoft.Extensions.Options.Options.Create(new VifOptions { Memory = 90 * Megabyte });
        _store = new DataRoot(options, _pool, TimeProvider.System);
        _memory = new SiloMemory(options, _store);
    }

    public void Dispose() => _pool.Dispose();

    [Fact]
    public void TheJobThatHasGrownMostFailsWhicheverAsks()
    {
        using (var large = _memory.Open("large", 10 * Megabyte))
        using (var small = _memory.Open("small", 20 * Megabyte))
        {
            large.Value!.Reserve(60 * Megabyte);
            Assert.Equal(0, _store.Budget.Bytes);
            small.Value!.Reserve(5 * Megabyte);
            Assert.Contains(
                "needs 70 MB so far, and the memory bound is 90 MB, of which other jobs hold 25 MB",
                Assert.Throws<JobException>(() => large.Value.Reserve(0)).Message,
                StringComparison.Ordinal);
            large.Value.Release(60 * Megabyte);
            small.Value.Release(5 * Megabyte);
        }

        Assert.Equal(30 * Megabyte, _store.Budget.Bytes);
    }

    [Fact]
    public void AShardsVectorsCountUnlessTheirModelIsOnTheSameSilo()
    {
        using (var leader = _memory.Open("job", 10 * Megabyte))
        using (var shard = _memory.Open("job", Megabyte))
        {
            leader.Value!.Reserve(70 * Megabyte);
            shard.Value!.Fetch(75 * Megabyte);
            leader.Value.Release(70 * Megabyte);
            Assert.Throws<JobException>(() => shard.Value.Fetch(91 * Megabyte));
        }

        Assert.Equal(30 * Megabyte, _store.Budget.Bytes);
    }

    [Fact]
    public async Task AStudyOnSimulatedDataIsHeldToTheBoundToo()
    {
        await using var silos = await TestSilos.StartAsync(
            1, options => (options.Memory, options.Threads) = (12 * Megabyte, 1));
        var study = new StudyOptions
        {
            Designs = [new() { Rows = 4000, Columns = 100 }],
            Methods = [Method.Lasso],
            Selection = new() { Response = "y", Lambda = 1e-6, Interactions = true },
            Runs = 1,
        };
        var error = await Assert.ThrowsAsync<JobException>(() => silos.RunAsync<StudyResult>(new StudyJob(study)));
        Assert.Contains("the memory bound is 12 MB", error.Message, StringComparison.Ordinal);
    }
}
