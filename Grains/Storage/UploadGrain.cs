using Orleans.Concurrency;
using OrleansVif.Grains.Hosting;

namespace OrleansVif.Grains.Storage;

/// <inheritdoc cref="IUploadGrain"/>
[Reentrant, GrainType("vif-upload")]
internal sealed class UploadGrain(SiloServices silo) : Grain, IUploadGrain
{
    private readonly RootFolder _root = new(silo.Options.DataRoot);
    private readonly Dictionary<Guid, Task<Failure?>> _commits = [];

    private string Hash => this.GetPrimaryKeyString() is { Length: 64 } key && key.All(char.IsAsciiHexDigitLower) ? key : "invalid";

    public Task<string?> FindAsync()
    {
        string relative = RootFolder.Relative(RootFolder.Uploads, Hash);
        return Task.Run(() =>
        {
            if (!Path.Exists(Path.Join(silo.Options.DataRoot, relative))) return null;
            _root.MarkUsed(relative);
            return (string?)relative;
        });
    }

    public Task<Failure?> WriteAsync(Guid draft, string part, long offset, Chunk chunk)
    {
        string hash = Hash;
        return TryAsync(async () =>
        {
            string path = DraftOf(hash, draft);
            if (part.Length > 0) path = new RootFolder(path).Resolve(part);
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            using var file = File.OpenHandle(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite);
            InputException.Require(offset >= 0 && offset <= RandomAccess.GetLength(file), "a piece of the upload was lost. Try again.");
            await RandomAccess.WriteAsync(file, chunk.Bytes, offset);
            RandomAccess.FlushToDisk(file);
        });
    }

    public async Task<Failure?> CommitAsync(Guid draft)
    {
        string hash = Hash;
        if (!_commits.TryGetValue(draft, out var commit)) _commits[draft] = commit = TryAsync(() => PlaceAsync(hash, DraftOf(hash, draft)));
        return await Task.WhenAny(commit, Task.Delay(SiloServices.LongestWait)) == commit && _commits.Remove(draft) ? await commit : null;
    }

    private static Task<Failure?> TryAsync(Func<Task> work) => Task.Run(async () =>
    {
        try
        {
            await work();
            return null;
        }
        catch (Exception e) when (e is InputException or IOException or UnauthorizedAccessException)
        {
            return e is InputException ? Failure.Of(e) : new Failure($"the silo could not store the upload. Check its data root. ({e.Message})", IsBadInput: false);
        }
    });

    private string DraftOf(string hash, Guid draft) => _root.Own(RootFolder.Uploads, $"{hash}.{draft:N}");

    private async Task PlaceAsync(string hash, string draft)
    {
        string target = _root.Own(RootFolder.Uploads, hash);
        try
        {
            if (Path.Exists(target)) return;
            if (await Upload.HashAsync(Upload.PartsOf(draft), part => Upload.Open(draft, part), CancellationToken.None) != hash)
                throw new InputException("the file changed while it was uploaded. Try again once it is final.");
            Directory.Move(draft, target);
        }
        catch (IOException) when (Path.Exists(target))
        {
            // Another client's copy of the same content came first.
        }
        finally
        {
            if (Directory.Exists(draft)) Directory.Delete(draft, recursive: true);
            else File.Delete(draft);
        }
    }
}
