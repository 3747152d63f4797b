namespace OrleansVif.Grains.Storage;

/// <summary>The paths under a data root. None leads out of it, by name or by link.</summary>
internal sealed class RootFolder(string root)
{
    public const string Uploads = "uploads";
    public const string Columns = "columns";
    public const string Traces = "traces";

    private const string OwnFolder = ".orleans-vif";
    private const int MostLinks = 40;

    private static readonly char[] Separators = [Path.DirectorySeparatorChar, Path.AltDirectorySeparatorChar];

    /// <summary>The path, relative to the root, of one of the product's own files.</summary>
    public static string Relative(string folder, string name) => $"{OwnFolder}/{folder}/{name}";

    /// <summary>The full path of a file that a job names.</summary>
    public string Resolve(string relative)
    {
        string top = WithoutLinks(Path.GetFullPath(root));
        string? path = relative.Contains('\0') ? null : WithoutLinks(Path.Combine(top, relative));
        return path is not null && path.StartsWith(Path.EndsInDirectorySeparator(top) ? top : top + Path.DirectorySeparatorChar, StringComparison.Ordinal)
            ? path
            : throw new InputException($"{Wording.Quote(relative)} is not inside the cluster's data root. Give a path relative to the root, or upload the file.");
    }

    /// <summary>The full path of one of the product's own files. Its folder exists.</summary>
    public string Own(string folder, string name) => Path.Join(Directory.CreateDirectory(Path.Join(root, OwnFolder, folder)).FullName, name);

    /// <summary>Keeps an upload from being swept. The mark is a file of its own, so that the upload's time stays fixed.</summary>
    public void MarkUsed(string relative)
    {
        if (relative.StartsWith(Relative(Uploads, ""), StringComparison.Ordinal) && relative.Split('/') is [_, _, var upload, ..])
            File.WriteAllBytes(Own(Uploads, upload + ".used"), []);
    }

    public void Sweep(DateTimeOffset unusedSince)
    {
        foreach (var folder in new[] { Uploads, Columns }.Select(name => new DirectoryInfo(Path.Join(root, OwnFolder, name))).Where(folder => folder.Exists))
        {
            var stale = folder.GetFileSystemInfos().GroupBy(entry => Path.GetFileNameWithoutExtension(entry.Name))
                .Where(group => group.All(entry => entry.LastWriteTimeUtc < unusedSince));
            foreach (var entry in stale.SelectMany(group => group))
            {
                if (entry is DirectoryInfo parts) parts.Delete(recursive: true);
                else entry.Delete();
            }
        }
    }

    private static string WithoutLinks(string path)
    {
        string done = Path.GetPathRoot(path)!;
        Stack<string> ahead = new(path[done.Length..].Split(Separators, StringSplitOptions.RemoveEmptyEntries).Reverse());
        for (int links = 0; ahead.TryPop(out string? name);)
        {
            string next = Path.GetFullPath(name, done);
            if (new FileInfo(next).LinkTarget is not { } target)
            {
                done = next;
                continue;
            }

            InputException.Require(++links <= MostLinks, $"The path of {Wording.Quote(Path.GetFileName(path))} has a loop of links. Name the file itself.");
            string top = Path.GetPathRoot(target) ?? "";
            if (top.Length > 0) done = top;
            foreach (string part in target[top.Length..].Split(Separators, StringSplitOptions.RemoveEmptyEntries).Reverse()) ahead.Push(part);
        }

        return done;
    }
}
