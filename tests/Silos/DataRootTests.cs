using System.Text.Json.Nodes;
using OrleansVif.Grains;
using OrleansVif.Grains.Storage;
using OrleansVif.Running;
using OrleansVif.Scanning;
using OrleansVif.Selection;

namespace OrleansVif.Tests.Silos;

/// <summary>What silos do with files, memory and old jobs.</summary>
public class DataRootTests
{
    [Fact]
    public async Task APathThatLeavesTheRootIsRefused()
    {
        await using var silos = await TestSilos.StartAsync(1);
        using var outside = new TempFolder();
        string secret = outside.Write(File.ReadAllBytes(Files.College));
        List<string> paths = [secret, Path.GetRelativePath(silos.Root.Root, secret), $"a/../../{Path.GetFileName(outside.Root)}/data.csv"];
        if (!OperatingSystem.IsWindows())
        {
            Directory.CreateSymbolicLink(silos.Root["link"], outside.Root);
            File.CreateSymbolicLink(
                Path.Join(Directory.CreateDirectory(silos.Root["parts"]).FullName, "part.parquet"), secret);
            paths.AddRange("link/data.csv", "parts");
        }

        foreach (string path in paths)
        {
            await RefusedAsync(
            silos, new SelectJob(new DataReference(path), Files.Education), "is not inside the cluster's data root");
        }

        await RefusedAsync(
            silos,
            new SelectJob(new DataReference("absent.csv"), Files.Education),
            "absent.csv: there is no such file");
        Assert.Empty(await silos.Jobs.ListAsync(Token));
    }

    [Fact]
    public async Task AJobThatCannotFitIsRefusedWithTheNumbers()
    {
        await using var silos = await TestSilos.StartAsync(1, options => options.Memory = 3 << 20);
        await RefusedAsync(
            silos,
            new StudyJob(new StudyOptions { Designs = [new() { Columns = 1000 }] }),
            "MB of work space, but a memory bound of 3 MB leaves 2 MB");
    }

    [Fact]
    public async Task AStudyThatIsShortOfMemoryRunsFewerPartsAtOnce()
    {
        // A run holds 8 MB of data, and 16 threads would hold 128 MB.
        var job = new StudyJob(
            new StudyOptions { Designs = [new() { Columns = 1000 }], Methods = [Method.Vif], Runs = 20 });
        Assert.Equal([1, 3, 16], new long[] { 20, 70, 1000 }.Select(megabytes => job.ShareOf(new Capacity(16, megabytes << 20), 0, 0).Parts));
        var ample = new Capacity(64, 1L << 40);
        Assert.Equal(20, job.ShareOf(ample, 0, 0).Parts);
        Assert.True(new StudyJob(job.Study with { Methods = [Method.Vif, Method.Lasso] }).ShareOf(ample, 0, 0).Bytes > job.ShareOf(ample, 0, 0).Bytes);

        await using var silos = await TestSilos.StartAsync(
            1, options => (options.Memory, options.Threads) = (20 << 20, 16));
        var result = await silos.Jobs.GetResultAsync<StudyResult>(
            await silos.Jobs.SubmitAsync(job, cancellationToken: Token), cancellationToken: Token);
        Assert.Equal(Bits(await Selector.StudyAsync(job.Study, cancellationToken: Token)), Bits(result));
    }

    [Fact]
    public void AJobThatRunsOutOfMemoryNamesTheRemedy() =>
        Assert.Contains(
            "Raise --memory", Failure.Of(new InsufficientMemoryException()).Message, StringComparison.Ordinal);

    [Fact]
    public async Task JobsWaitForMemory()
    {
        // One job needs about 20 MB of the 27 MB that are left for jobs.
        await using var silos = await TestSilos.StartAsync(
            1, options => (options.Memory, options.Threads) = (40 << 20, 2));
        var job = new StudyJob(new StudyOptions { Designs = [new() { Columns = 2200 }], Runs = 20_000 });
        string first = await silos.Jobs.SubmitAsync(job, cancellationToken: Token), second = await silos.Jobs.SubmitAsync(job, cancellationToken: Token);
        await Tool.UntilAsync(
            async () => (await silos.Jobs.GetStatusAsync(first, Token)).Progress > 0, "the first job runs");
        Assert.Equal(JobState.Queued, (await silos.Jobs.GetStatusAsync(second, Token)).State);
        await silos.Jobs.CancelAsync(first, Token);
        await Tool.UntilAsync(
            async () => (await silos.Jobs.GetStatusAsync(second, Token)).State == JobState.Running,
            "the second job runs");
        await silos.Jobs.CancelAsync(second, Token);
    }

    [Fact]
    public async Task ContentIsUploadedOnceAndEachSiloKeepsOnlyItsOwnColumns()
    {
        await using var silos = await TestSilos.StartAsync(
            2, options => options.CheckpointInterval = TimeSpan.FromMilliseconds(50));
        using var local = new TempFolder();
        (await Tool.RunAsync("simulate", "--rows", "1000", "--columns", "600", "--output", local["a.csv"])).Succeeded();
        File.Copy(local["a.csv"], local["b.csv"]);
        Assert.True(new FileInfo(local["a.csv"]).Length > 2 * Chunk.Size);
        List<JobProgress> first = [], second = [];
        var data = await silos.Jobs.UploadAsync(local["a.csv"], new Recorder(first), Token);
        Assert.Equal(data.Path, (await silos.Jobs.UploadAsync(local["b.csv"], new Recorder(second), Token)).Path);
        Assert.Equal((3, 0), (first.Count, second.Count));
        Assert.Equal(File.ReadAllBytes(local["a.csv"]), File.ReadAllBytes(silos.Root[data.Path]));

        // These leases keep each silo's columns open after the job, so that they can be counted.
        var (pinned, _, _) = await silos.Services<IDataStore>().First().PinAsync(data);
        var leases = await Task.WhenAll(silos.Services<IDataStore>().Select(store => store.OpenAsync(pinned, Token)));
        await silos.RunAsync<SelectionResult>(new SelectJob(data, Tables.Y));
        Assert.All(silos.Services<IDataStore>(), store => Assert.InRange(store.CachedBytes / 8000, 280, 330));
        Array.ForEach(leases, lease => lease.Dispose());
        await Tool.UntilAsync(
            () => Task.FromResult(silos.Services<IDataStore>().All(store => store.CachedBytes == 0)),
            "the columns are dropped");
    }

    [Fact]
    public async Task AFileThatChangesFailsItsJobAndFreesItsMemory()
    {
        await using var silos = await TestSilos.StartAsync(
            2, options => options.CheckpointInterval = TimeSpan.FromMilliseconds(50));
        string id = await silos.Jobs.SubmitAsync(
            new StabilityJob(new DataReference("college.csv"), Files.Education, 100_000), cancellationToken: Token);
        await Tool.UntilAsync(async () => (await silos.Jobs.GetStatusAsync(id, Token)).Progress > 0, "the job runs");
        File.AppendAllText(silos.Root["college.csv"], "\n");
        var error = await Assert.ThrowsAsync<InputException>(
            () => silos.Jobs.GetResultAsync<StabilityResult>(id, cancellationToken: Token));
        Assert.StartsWith("college.csv: the file changed", error.Message, StringComparison.Ordinal);
        await Tool.UntilAsync(
            () => Task.FromResult(silos.Services<IDataStore>().All(store => store.CachedBytes == 0)),
            "the columns are dropped");
    }

    [Fact]
    public async Task AJobStoredInVersion1ResumesAndLaterVersionsAreRefused()
    {
        string json = File.ReadAllText(Files.Fixture("job-v1.json"));
        var record = VifHostingExtensions.StorageSerializer.Deserialize<JobRecord>(new BinaryData(json))!;
        Assert.True(JsonNode.DeepEquals(JsonNode.Parse(json), JsonNode.Parse(VifHostingExtensions.StorageSerializer.Serialize(record))));

        using var pool = new ComputePool(1);
        var hooks = new SelectionHooks { Resume = record.Checkpoint.Selection };
        var resumed = await pool.RunAsync(() =>
            SelectionRun.RunAsync(
                new LocalScanner(Files.CollegeData, pool), ((SelectJob)record.Spec!).Options, hooks, Token));
        Assert.Equal(Files.RobustCollegeTerms, resumed.Selected);
        Assert.Throws<NotSupportedException>(() =>
            VifHostingExtensions.StorageSerializer.Deserialize<JobRecord>(new BinaryData(json.Replace("\"formatVersion\": 1", "\"formatVersion\": 2", StringComparison.Ordinal))));
    }

    private static async Task RefusedAsync(TestSilos silos, JobSpec job, string message) =>
        Assert.Contains(message, (await Assert.ThrowsAsync<InputException>(() => silos.Jobs.SubmitAsync(job, cancellationToken: Token))).Message, StringComparison.Ordinal);

    private sealed class Recorder(List<JobProgress> reports) : IProgress<JobProgress>
    {
        public void Report(JobProgress value) => reports.Add(value);
    }
}
