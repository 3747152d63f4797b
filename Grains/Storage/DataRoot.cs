using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Microsoft.Extensions.Options;
using OrleansVif.Columns;
using OrleansVif.Data;
using OrleansVif.Data.Input;
using OrleansVif.Scanning;

namespace OrleansVif.Grains.Storage;

/// <summary>The folder that all silos share. Text is converted to columns once, so that each shard reads only its own.</summary>
internal sealed class DataRoot(IOptions<VifOptions> options, ComputePool pool) : IDataStore
{
    private readonly RootFolder _root = new(options.Value.DataRoot);
    private readonly MemoryBudget _budget = MemoryBudget.ForColumns(options.Value.Memory);
    private readonly SharedCache<string, ColumnSource> _open = new();

    public long CachedBytes => _budget.Used;

    public Task<(DataReference Data, long Rows, int Columns)> PinAsync(DataReference data) => Task.Run(() =>
    {
        string path = _root.Resolve(data.Path), fingerprint = Fingerprint(data);
        var (rows, columns) = DataFile.EstimateSize(path, ContextOf(data, CancellationToken.None));
        _root.MarkUsed(data.Path);
        return (data with { Fingerprint = fingerprint }, rows, columns);
    });

    public Task<Lease<ColumnSource>> OpenAsync(DataReference data, CancellationToken cancellation)
    {
        string key = Hash(JsonSerializer.Serialize(data with { Name = null }, WireJson.Default.DataReference));
        return _open.LeaseAsync(key + data.Name, abandoned => pool.Run(() => Open(abandoned)), cancellation);

        ColumnSource Open(CancellationToken abandoned)
        {
            Verify(data);
            var context = ContextOf(data, abandoned);
            return DataFile.OpenShared(_root.Resolve(data.Path), _root.Own(RootFolder.Columns, key), context, () => Verify(data));
        }
    }

    public void Verify(DataReference data)
    {
        if (Fingerprint(data) != data.Fingerprint)
            throw new InputException($"{data.Name ?? data.Path}: the file changed or was removed while the job was using it. Submit the job again once the file is final.");
        _root.MarkUsed(data.Path);
    }

    public Lease<Stream> WriteTrace(string job)
    {
        var file = new FileStream(_root.Own(RootFolder.Traces, job), FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        return new Lease<Stream>(file, file.Dispose);
    }

    public Chunk? ReadTrace(string job, long offset)
    {
        string path = _root.Own(RootFolder.Traces, job);
        if (!File.Exists(path) || offset < 0) return null;
        using var file = InputFile.OpenRead(path, "The trace");
        file.Position = offset;
        byte[] bytes = new byte[Math.Clamp(file.Length - offset, 0, Chunk.Size)];
        file.ReadExactly(bytes);
        return new Chunk(bytes);
    }

    public void DeleteTrace(string job) => File.Delete(_root.Own(RootFolder.Traces, job));

    public void Sweep(DateTimeOffset unusedSince) => _root.Sweep(unusedSince);

    private static string Hash(string text) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    private ReadContext ContextOf(DataReference data, CancellationToken cancellation) => new(data.Name ?? data.Path, data.Read, _budget, pool, cancellation);

    private string Fingerprint(DataReference data)
    {
        string path = _root.Resolve(data.Path);
        var files = Directory.Exists(path) ? DataFile.PartsOf(path).Select(part => Path.Join(data.Path, Path.GetRelativePath(path, part))) : [data.Path];
        return Hash(string.Join('\n', files.Select(name => new FileInfo(_root.Resolve(name)) is { Exists: true } file
            ? string.Create(CultureInfo.InvariantCulture, $"{name} {file.Length} {file.LastWriteTimeUtc.Ticks}")
            : "")));
    }
}
