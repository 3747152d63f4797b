namespace OrleansVif.Data.Input;

/// <summary>The table of compressions. The first that recognises a file unpacks it.</summary>
internal static class Compressions
{
    private static readonly EntryTable<Compression> Known = new(
        new GzipCompression(),
        new Bzip2Compression(),
        new XzCompression(),
        new ZstdCompression(),
        new ZipCompression());

    public static string[] Names => Array.ConvertAll(Known.Entries, compression => compression.Name);

    /// <summary>Adds a compression for a test, until the result is disposed of.</summary>
    public static IDisposable Add(Compression compression) => Known.Add(compression);

    /// <summary>The compression of a file, or null if it has none.</summary>
    public static Compression? Of(Stream stored)
    {
        foreach (var compression in Known.Entries)
        {
            stored.Position = 0;
            if (compression.Recognises(stored)) return compression;
        }

        return null;
    }
}
