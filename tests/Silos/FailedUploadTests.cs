using OrleansVif.Grains;
using OrleansVif.Grains.Storage;

namespace OrleansVif.Tests.Silos;

/// <summary>An upload that does not end leaves nothing behind.</summary>
public class FailedUploadTests
{
    private static readonly string Hash = new('a', 64);

    [Fact]
    public async Task ADraftGoesWithAFullDiskOrAClientThatGivesUp()
    {
        await using var silos = await TestSilos.StartAsync(1);
        string uploads = Directory.CreateDirectory(silos.Root[".orleans-vif/uploads"]).FullName;
        if (OperatingSystem.IsLinux())
        {
            var draft = Guid.NewGuid();
            File.CreateSymbolicLink(Path.Join(uploads, $"{Hash}.{draft:N}"), "/dev/full");
            var grain = silos.Cluster.Client.GetGrain<IUploadGrain>(Hash);
            var failure = await grain.WriteAsync(draft, "", 0, new Chunk([1]));
            Assert.False(failure!.IsBadInput);
            Assert.Matches("takes no writes. Free space.*No space left", failure.Message);
            Assert.Empty(Directory.GetFileSystemEntries(uploads));
        }

        using var stop = new CancellationTokenSource();
        string file = silos.Root.Write(new byte[2 * Chunk.Size]);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(
            () => silos.Jobs.UploadAsync(file, new Interruption(stop), stop.Token));
        await Tool.UntilAsync(
            () => Task.FromResult(Directory.GetFileSystemEntries(uploads).Length == 0), "the draft is gone");
    }

    [Fact]
    public void OnlyDraftsThatNothingHasTouchedForLongAreSwept()
    {
        using var root = new TempFolder();
        var now = DateTime.UtcNow;
        string[] kept = [Old($"uploads/{Hash}"), Old($"uploads/{Hash}.used"), Old($"columns/{Hash}.v2")];
        string[] gone = [Old($"uploads/{Hash}.{Guid.NewGuid():N}"), Old("columns/.orleans-vif-1.tmp")];
        string growing = root.Write("", $".orleans-vif/uploads/{Hash}.{Guid.NewGuid():N}/part.parquet");
        Directory.SetLastWriteTimeUtc(Path.GetDirectoryName(growing)!, now.AddHours(-2));

        new RootSweeper(root.Root).SweepDrafts(now.AddHours(-1));
        Assert.All(kept.Append(growing), file => Assert.True(File.Exists(file), file));
        Assert.DoesNotContain(gone, File.Exists);

        string Old(string name)
        {
            string path = root.Write("", $".orleans-vif/{name}");
            File.SetLastWriteTimeUtc(path, now.AddHours(-2));
            return path;
        }
    }

    private sealed class Interruption(CancellationTokenSource stop) : IProgress<JobProgress>
    {
        public void Report(JobProgress value) => stop.Cancel();
    }
}
