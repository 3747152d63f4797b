using System.Security.Cryptography;
using System.Text;
using OrleansVif.Data;
using OrleansVif.Data.Input;

namespace OrleansVif.Grains;

/// <summary>Sends local data to the silos.</summary>
internal static class Upload
{
    /// <summary>The files of some content, by their paths within it. That of a single file is empty.</summary>
    public static string[] PartsOf(string path) =>
        Directory.Exists(path) ? [.. DataFile.PartsOf(path).Select(part => Path.GetRelativePath(path, part).Replace(Path.DirectorySeparatorChar, '/')).Order(StringComparer.Ordinal)] : [""];

    /// <summary>The SHA-256 of a file or, for a folder, of the names and hashes of its parts.</summary>
    public static async Task<string> HashAsync(string[] parts, Func<string, Lease<Stream>> open, CancellationToken cancellation)
    {
        var manifest = new StringBuilder();
        foreach (string part in parts)
        {
            using var file = open(part);
            string hash = Convert.ToHexStringLower(await SHA256.HashDataAsync(new BufferedStream(file.Value, Chunk.Size), cancellation));
            if (part.Length == 0) return hash;
            manifest.Append(part).Append('\0').Append(hash);
        }

        return Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(manifest.ToString())));
    }

    public static Lease<Stream> Open(string path, string part)
    {
        var file = InputFile.OpenRead(Path.Join(path, part), Path.Join(path, part));
        return new Lease<Stream>(file, file.Dispose);
    }

    public static async Task<DataReference> RunAsync(IGrainFactory grains, string path, TimeSpan patience, IProgress<JobProgress>? progress, CancellationToken cancellation)
    {
        string name = InputFile.NameOf(path);
        string[] parts = PartsOf(path);
        if (parts.Length == 0) throw DataFile.NoParts(path);
        using var single = parts is [""] ? InputFile.OpenSeekable(path, name, cancellation) : null;
        var upload = grains.GetGrain<IUploadGrain>(await HashAsync(parts, OpenPart, cancellation));
        var draft = Guid.NewGuid();
        string? stored = await Retry.CallAsync(upload.FindAsync, patience, cancellation);
        for (int i = 0; i < parts.Length && stored is null; i++)
        {
            using var file = OpenPart(parts[i]);
            long offset = 0;
            do
            {
                var (chunk, part, at) = (new Chunk(new byte[Math.Clamp(file.Value.Length - offset, 0, Chunk.Size)]), parts[i], offset);
                await file.Value.ReadExactlyAsync(chunk.Bytes, cancellation);
                await CallAsync(() => upload.WriteAsync(draft, part, at, chunk));
                offset += chunk.Bytes.Length;
                progress?.Report(new JobProgress("uploading", (i + ((double)offset / Math.Max(file.Value.Length, 1))) / parts.Length, []));
            }
            while (offset < file.Value.Length);
        }

        while (stored is null)
        {
            await CallAsync(() => upload.CommitAsync(draft));
            stored = await Retry.CallAsync(upload.FindAsync, patience, cancellation);
        }

        return new DataReference(stored) { Name = name };

        Lease<Stream> OpenPart(string part)
        {
            single?.Position = 0;
            return single is null ? Open(path, part) : new Lease<Stream>(single);
        }

        async Task CallAsync(Func<Task<Failure?>> call)
        {
            if (await Retry.CallAsync(call, patience, cancellation) is { } failure) throw (failure with { Message = $"{name}: {failure.Message}" }).ToException();
        }
    }
}
