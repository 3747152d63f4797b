namespace OrleansVif.Data.Parquet;

/// <summary>Recognises the folders of tables that keep old parts beside the live ones.</summary>
internal static class TableFolders
{
    public static bool IsDelta(string folder) => Directory.Exists(Path.Join(folder, DeltaLog.Folder));

    /// <summary>Refuses a folder that is such a table, holds one, or is a part of one.</summary>
    public static void Refuse(string folder)
    {
        if (KindOf(folder) is { } own) throw Refusal(folder, own);
        foreach (string inner in Directory.EnumerateDirectories(folder, "*", SearchOption.AllDirectories))
        {
            if (KindOf(inner) is { } kind) throw Refusal(folder, $"a folder that holds {kind}");
        }

        var part = new DirectoryInfo(Path.TrimEndingDirectorySeparator(folder));
        for (; part.Parent is not null && (part.Name == "data" || part.Name.Contains('=')); part = part.Parent)
        {
            if (KindOf(part.Parent.FullName) is { } kind) throw Refusal(folder, $"a part of {kind}");
        }
    }

    /// <summary>It names the folder without its path, which on a silo is not the user's.</summary>
    public static InputException Refusal(string folder, string kind) => new(
        $"{Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)))}: this is {kind}, so its "
        + "files are not simply its rows. Export the table as plain Parquet.");

    private static string? KindOf(string folder)
    {
        if (IsDelta(folder)) return "a Delta table";
        if (Directory.Exists(Path.Join(folder, ".hoodie"))) return "a Hudi table";
        string metadata = Path.Join(folder, "metadata");
        bool isIceberg = Directory.Exists(metadata) && Directory.EnumerateFiles(metadata, "*.metadata.json*").Any();
        return isIceberg ? "an Iceberg table" : null;
    }
}
