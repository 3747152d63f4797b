using System.Security.Cryptography;

namespace OrleansVif.Grains.Storage;

/// <summary>The paths under a data root. None leads out of it, by name or by link.</summary>
internal sealed class RootFolder(string root)
{
    public const string OwnFolder = ".orleans-vif";
    public const string Uploads = "uploads";
    public const string Columns = "columns";
    public const string Traces = "traces";

    private const int MostLinks = 40;

    /// <summary>More than a file system keeps in the file's own entry.</summary>
    private const int ProbeBytes = 16 << 10;

    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];

    /// <summary>The path, relative to the root, of one of the product's own files.</summary>
    public static string Relative(string folder, string name) => $"{OwnFolder}/{folder}/{name}";

    /// <summary>The full path of a file that a job names.</summary>
    public string Resolve(string relative)
    {
        string top = WithoutLinks(Path.GetFullPath(root));
        if (relative.Contains('\0')) throw OutsideRoot(relative);
        string path = WithoutLinks(Path.Combine(top, relative));
        string prefix = Path.EndsInDirectorySeparator(top) ? top : top + Path.DirectorySeparatorChar;
        if (!path.StartsWith(prefix, StringComparison.Ordinal)) throw OutsideRoot(relative);
        return path;
    }

    /// <summary>The path, relative to the root, of a file beside one that <see cref="Resolve"/> gave.</summary>
    public string RelativeOf(string path) => Path.GetRelativePath(WithoutLinks(Path.GetFullPath(root)), path);

    /// <summary>The full path of one of the product's own files. Its folder exists.</summary>
    public string OwnPath(string folder, string name)
    {
        var parent = Directory.CreateDirectory(Path.Join(root, OwnFolder, folder));
        return Path.Join(parent.FullName, name);
    }

    /// <summary>
    /// Keeps an upload from being swept. The mark is a file of its own, so that the upload's time stays fixed.
    /// </summary>
    public void MarkUsed(string relative)
    {
        string uploads = Relative(Uploads, "");
        if (!relative.StartsWith(uploads, StringComparison.Ordinal)) return;
        string upload = relative[uploads.Length..].Split('/')[0];
        try
        {
            File.WriteAllBytes(OwnPath(Uploads, upload + ".used"), []);
        }
        catch (Exception e) when (RootWrites.IsOfDisk(e))
        {
            // A job that only reads can do without the mark.
        }
    }

    /// <summary>Why the root takes no new file, or null if it does.</summary>
    public string? CheckWritable()
    {
        if (!Directory.Exists(root)) return $"The data root {root} is gone. Mount it again.";
        string name = $"probe-{Guid.NewGuid():N}.tmp";
        try
        {
            using var probe = File.OpenHandle(OwnPath(Uploads, name), FileMode.CreateNew, FileAccess.Write);
            RandomAccess.Write(probe, RandomNumberGenerator.GetBytes(ProbeBytes), 0);
            RandomAccess.FlushToDisk(probe);
            return null;
        }
        catch (Exception e) when (RootWrites.IsOfDisk(e))
        {
            return RootWrites.Explain(e);
        }
        finally
        {
            RootWrites.TryDelete(Path.Join(root, Relative(Uploads, name)));
        }
    }

    private static InputException OutsideRoot(string relative) => new(
        $"{Wording.Quote(relative)} is not inside the cluster's data root. "
        + "Give a path relative to the root, or upload the file.");

    private static string WithoutLinks(string path)
    {
        string resolved = Path.GetPathRoot(path)!;
        Stack<string> ahead = [];
        PushNames(ahead, path[resolved.Length..]);
        int links = 0;
        while (ahead.Count > 0)
        {
            string next = Path.GetFullPath(ahead.Pop(), resolved);
            string? target = new FileInfo(next).LinkTarget;
            if (target is null)
            {
                resolved = next;
                continue;
            }

            links++;
            InputException.Require(
                links <= MostLinks,
                $"The path of {Wording.Quote(Path.GetFileName(path))} has a loop of links. Name the file itself.");
            string targetRoot = Path.GetPathRoot(target) ?? "";
            if (targetRoot.Length > 0) resolved = targetRoot;
            PushNames(ahead, target[targetRoot.Length..]);
        }

        return resolved;
    }

    /// <summary>Pushes the names in a relative path, so that the first is on top.</summary>
    private static void PushNames(Stack<string> stack, string relative)
    {
        string[] names = relative.Split(Separators, StringSplitOptions.RemoveEmptyEntries);
        foreach (string name in names.Reverse()) stack.Push(name);
    }
}
