using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Microsoft.Extensions.Options;
using OrleansVif.Columns;
using OrleansVif.Data;
using OrleansVif.Data.Input;
using OrleansVif.Data.Reading;
using OrleansVif.Grains.Wire;
using OrleansVif.Scanning;

namespace OrleansVif.Grains.Storage;

/// <summary>
/// The folder that all silos share. Text is converted to columns once, so that each shard reads only its own.
/// </summary>
internal sealed class DataRoot(IOptions<VifOptions> options, ComputePool pool, TimeProvider time) : IDataStore
{
    /// <summary>The longest that a submission looks at a file. It is below the time-out of a client's call.</summary>
    public static readonly TimeSpan LongestEstimate = TimeSpan.FromSeconds(8);

    private static readonly TimeSpan DraftLifetime = TimeSpan.FromHours(1);

    private readonly RootSweeper _sweeper = new(options.Value.DataRoot);
    private readonly RootFolder _root = new(options.Value.DataRoot);
    private readonly MemoryBudget _budget = MemoryBudget.ForColumns(options.Value.Memory);
    private readonly SharedCache<string, ColumnSource> _open = new();

    public long CachedBytes => _budget.Used;

    public MemoryBudget Budget => _budget;

    public Task<PinnedFile> PinAsync(DataReference data) => Task.Run(async () =>
    {
        var pinned = data with { Fingerprint = Fingerprint(data) };
        var size = await EstimateAsync(data);
        MarkUsed(data);
        return new PinnedFile(pinned, size?.Rows ?? 0, size?.Columns ?? 0) { IsSized = size is not null };
    });

    public Task<Lease<ColumnSource>> OpenAsync(DataReference data, CancellationToken cancellation)
    {
        var unnamed = data with { Name = null, JoinName = null };
        string key = Hash(JsonSerializer.Serialize(unnamed, WireJson.Default.DataReference));
        return _open.LeaseAsync(
            $"{key}{data.Name}\0{data.JoinName}", abandoned => pool.Run(() => Open(abandoned)), cancellation);

        ColumnSource Open(CancellationToken abandoned)
        {
            Verify(data);
            var context = ContextOf(data, abandoned);
            string path = _root.Resolve(data.Path);
            string converted = _root.OwnPath(RootFolder.Columns, key);
            return DataFile.OpenShared(path, converted, context, () => Verify(data));
        }
    }

    public void Verify(DataReference data)
    {
        if (Fingerprint(data) != data.Fingerprint)
        {
            string joined = data.Read.Join is null ? "" : $" or {data.JoinName ?? data.Read.Join}";
            throw new InputException(
                $"{data.Name ?? data.Path}{joined}: the file changed or was removed while the job was using it. "
                + "Submit the job again once the file is final.");
        }

        MarkUsed(data);
    }

    public Lease<Stream> WriteTrace(string job)
    {
        const FileShare Sharing = FileShare.ReadWrite | FileShare.Delete;
        string path = _root.OwnPath(RootFolder.Traces, job);
        var file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, Sharing, bufferSize: 0);
        return new Lease<Stream>(file, file.Dispose);
    }

    public Chunk? ReadTrace(string job, long offset)
    {
        string path = TracePath(job);
        if (!File.Exists(path) || offset < 0) return null;
        using var file = InputFile.OpenRead(path, "The trace");
        file.Position = offset;
        byte[] bytes = new byte[Math.Clamp(file.Length - offset, 0, Chunk.Size)];
        file.ReadExactly(bytes);
        return new Chunk(bytes);
    }

    public void DeleteTrace(string job) => RootWrites.TryDelete(TracePath(job));

    public void Sweep(DateTimeOffset unusedSince)
    {
        _sweeper.SweepUnused(unusedSince);
        _sweeper.SweepDrafts(time.GetUtcNow() - DraftLifetime);
    }

    private static string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    private static string[] PathsOf(DataReference data) => data.Read.Join is { } join ? [data.Path, join] : [data.Path];

    private string TracePath(string job) =>
        Path.Join(options.Value.DataRoot, RootFolder.Relative(RootFolder.Traces, job));

    /// <summary>
    /// The size of the data, or null if its format must read much of it to tell. That reading is the job's work.
    /// </summary>
    private async Task<DataSize?> EstimateAsync(DataReference data)
    {
        using var stop = new CancellationTokenSource();
        var context = ContextOf(data, stop.Token);
        var estimate = Task.Factory.StartNew(
            () => DataFile.EstimateSize(_root.Resolve(data.Path), context),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        await estimate.WaitAsync(LongestEstimate, time, CancellationToken.None).Quietly();
        if (estimate.IsCompleted) return await estimate;
        await stop.CancelAsync();
        estimate.Ignore();
        return null;
    }

    private ReadContext ContextOf(DataReference data, CancellationToken cancellation)
    {
        var read = data.Read with { Join = data.Read.Join is { } join ? _root.Resolve(join) : null };
        return new(data.Name ?? data.Path, read, _budget, pool, cancellation)
        {
            JoinName = data.JoinName ?? data.Read.Join,
        };
    }

    private void MarkUsed(DataReference data)
    {
        foreach (string path in PathsOf(data)) _root.MarkUsed(path);
    }

    private string Fingerprint(DataReference data) =>
        Hash(string.Join('\n', PathsOf(data).SelectMany(FilesOf).Select(SizeAndTime)));

    /// <summary>The file with its companions, or the parts of a folder, relative to the root.</summary>
    private IEnumerable<string> FilesOf(string relative)
    {
        string path = _root.Resolve(relative);
        if (!Directory.Exists(path)) return [relative, .. DataFile.CompanionsOf(path).Select(_root.RelativeOf)];
        return DataFile.PartsOf(path).Select(part => Path.Join(relative, Path.GetRelativePath(path, part)));
    }

    private string SizeAndTime(string relative)
    {
        var file = new FileInfo(_root.Resolve(relative));
        if (!file.Exists) return "";
        return string.Create(CultureInfo.InvariantCulture, $"{relative} {file.Length} {file.LastWriteTimeUtc.Ticks}");
    }
}
