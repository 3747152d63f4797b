using System.Net;
using OrleansVif.Grains;

namespace OrleansVif.Tests.Cluster;

/// <summary>Each fault hits a running job, which then ends with the bits and the trace of an undisturbed run.</summary>
[Collection(typeof(RealServers)), Trait("Needs", "Redis")]
public sealed class FaultTests(LongJobs jobs) : IClassFixture<LongJobs>, IAsyncDisposable
{
    private readonly Lazy<RealCluster> _cluster = new(() => new RealCluster { ProbeTimeout = "00:00:02" });

    private RealCluster Cluster => _cluster.Value;

    public ValueTask DisposeAsync() => _cluster.IsValueCreated ? Cluster.DisposeAsync() : default;

    [Fact]
    public async Task AShardsSiloIsKilled()
    {
        var before = await StartSelectionAsync(silos: 2);
        var victim = Cluster.Silos.Single(silo => !silo.Is(before.Coordinator));
        Assert.Contains(before.Silos, victim.Is);
        victim.Server.Kill();

        // Orleans restarts the coordinator too, if the lost silo held its entry in the grain directory.
        Assert.InRange((await FinishSelectionAsync(before.Id)).ResumedFrom ?? 1, before.Checkpointed, 1);
    }

    [Fact]
    public async Task TheCoordinatorsSiloIsKilled()
    {
        var before = await StartSelectionAsync(silos: 2);
        Cluster.Silos.Single(silo => silo.Is(before.Coordinator)).Server.Kill();
        await AssertResumesUnaskedAsync(before, Cluster.Silos.Where(silo => !silo.Is(before.Coordinator)));
    }

    /// <summary>A frozen silo keeps its connections open, as one does behind a power cut or a partition.</summary>
    [Fact]
    public async Task TheCoordinatorsSiloFreezesAndWakes()
    {
        var before = await StartSelectionAsync(silos: 2);
        var waiting = Cluster.Jobs.WaitAsync(before.Id, cancellationToken: Token);
        var frozen = Cluster.Silos.Single(silo => silo.Is(before.Coordinator)).Server;
        frozen.Process.Signal("STOP");
        var struck = DateTimeOffset.UtcNow;
        await Cluster.Silos.Single(silo => !silo.Is(before.Coordinator)).Server.SaysAsync($"{before.Id} is running");

        frozen.Process.Signal("CONT");
        await frozen.EndsAsync(1, "declared this one dead", "Start it again");
        Assert.Equal(JobState.Succeeded, (await waiting).State);
        var after = await FinishSelectionAsync(before.Id, struck);
        Assert.InRange(after.ResumedFrom ?? 0, before.Checkpointed, 1);
    }

    [Fact]
    public async Task AllSilosAreKilledAndOthersStart()
    {
        var before = await StartSelectionAsync(silos: 2);
        Cluster.Silos.ForEach(silo => silo.Server.Kill());
        await AssertResumesUnaskedAsync(before, await Task.WhenAll(Cluster.AddSiloAsync(), Cluster.AddSiloAsync()));
    }

    [Fact]
    public async Task SigtermHandsTheJobOver()
    {
        var before = await StartSelectionAsync(silos: 2);
        var leaving = Cluster.Silos.Single(silo => silo.Is(before.Coordinator)).Server.Process;
        leaving.Signal("TERM");
        await leaving.WaitForExitAsync(Token);
        Assert.Equal(0, leaving.ExitCode);
        await AssertResumesUnaskedAsync(before, Cluster.Silos.Where(silo => !silo.Is(before.Coordinator)));
    }

    [Fact]
    public async Task RedisRestarts()
    {
        var before = await StartSelectionAsync(silos: 2);
        Cluster.Redis.Kill();
        var killed = DateTimeOffset.UtcNow;
        await Tool.UntilAsync(async () => (await RealSilo.GetAsync(Cluster.Silos[0].HttpPort, "/readyz")).StatusCode == HttpStatusCode.ServiceUnavailable, "the silo is not ready");
        await Cluster.Silos.Single(silo => silo.Is(before.Coordinator)).Server.SaysAsync(
            "could not store its checkpoint");
        await Cluster.StartRedisAsync();
        await FinishSelectionAsync(before.Id, killed);
        await Tool.UntilAsync(
            async () => (await RealSilo.GetAsync(Cluster.Silos[0].HttpPort, "/readyz")).IsSuccessStatusCode,
            "the silo is ready again");
    }

    [Fact]
    public async Task ASiloJoins()
    {
        var before = await StartSelectionAsync(silos: 1, progress: 0);
        var (started, joined) = (DateTimeOffset.UtcNow, await Cluster.AddSiloAsync());
        Assert.Contains((await FinishSelectionAsync(before.Id, started)).Silos, joined.Is);
    }

    [Fact]
    public async Task TheClientIsKilled()
    {
        await Cluster.StartAsync(2);
        await jobs.Undisturbed;
        using var client = new ServerProcess(Tool.Start("orleans-vif", [.. jobs.Select, "--trace", Cluster.Folder["lost.csv"], "--cluster", Cluster.Address, "--job-name", "orphan"]));
        await client.SaysAsync("Submitted job select-orphan");
        await Cluster.MidwayAsync("select-orphan", status => status.Checkpointed > 0.1);
        client.Kill();
        await FinishSelectionAsync("select-orphan");
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task ASiloIsKilledDuringCrossValidation(bool leader)
    {
        await Cluster.StartAsync(2);
        await jobs.Undisturbed;
        string[] cv = ["cv", jobs.Data, "--response", "y", "--repeats", "4"];
        string id = (await Cluster.RunAsync([.. cv, "--detach"])).Succeeded().Out.Trim();
        var before = await Cluster.MidwayAsync(id, status => status.Checkpointed > 0.15 && status.Silos.Count == 2);
        Cluster.Silos.Single(silo => silo.Is(before.Coordinator) == leader).Server.Kill();
        var killed = DateTimeOffset.UtcNow;

        Assert.Equal(
            Bits((await Tool.RunAsync([.. cv, "--json", "--in-process", "--threads", "1"])).Json),
            Bits((await Cluster.RunAsync("jobs", "result", id, "--json")).Json));
        var after = await Cluster.Jobs.GetStatusAsync(id, Token);
        Assert.True(after.Finished > killed);
        if (leader) Assert.InRange(after.ResumedFrom ?? 0, before.Checkpointed, 1);
    }

    private async Task<JobStatus> StartSelectionAsync(int silos, double progress = 0.2)
    {
        await Cluster.StartAsync(silos);
        await jobs.Undisturbed;
        string id = (await Cluster.RunAsync([.. jobs.Select, "--trace", Cluster.Folder["unused.csv"], "--detach"])).Succeeded().Out.Trim();
        var status = await Cluster.MidwayAsync(
            id, status => status.Checkpointed > progress && status.Silos.Count == silos && status.Terms.Count > 0);
        Assert.Equal("selecting", status.Phase);
        return status;
    }

    /// <summary>No client asks about the job until the reminder has woken it.</summary>
    private async Task AssertResumesUnaskedAsync(JobStatus before, IEnumerable<RealSilo> survivors)
    {
        var struck = DateTimeOffset.UtcNow;
        await Tool.UntilAsync(() => Task.FromResult(survivors.Any(silo => silo.Server.Log.Contains($"Job {before.Id} is running", StringComparison.Ordinal))), "the job resumes");
        await Cluster.ConnectAsync();
        var after = await FinishSelectionAsync(before.Id, struck);
        Assert.InRange(after.ResumedFrom ?? 0, before.Checkpointed, 0.94);
        Assert.NotEqual(before.Coordinator, after.Coordinator);
    }

    private async Task<JobStatus> FinishSelectionAsync(string id, DateTimeOffset? struck = null)
    {
        struck ??= DateTimeOffset.UtcNow;
        var status = await Cluster.Jobs.WaitAsync(id, cancellationToken: Token);
        var result = await Cluster.RunAsync("jobs", "result", id, "--json", "--trace", Cluster.Folder["trace.csv"]);
        Assert.Equal(await jobs.Undisturbed, (Bits(result.Json), LongJobs.Hash(Cluster.Folder["trace.csv"])));
        Assert.True(status.Finished > struck, "The job ended before the fault.");
        return status;
    }
}
