namespace OrleansVif.Data.Parquet;

/// <summary>A top-level field of a Parquet file.</summary>
/// <param name="Name">Its name.</param>
/// <param name="IsText">Whether it holds text, as against numbers.</param>
/// <param name="SkipReason">Why it cannot be a covariate, or null.</param>
internal readonly record struct ParquetField(string Name, bool IsText = false, string? SkipReason = null)
{
    public const string Nested = "it is nested (a list, map or struct)";
    public const string Binary = "it holds binary data";
}

/// <summary>Receives the cells of a text column in order. A null cell comes as empty text.</summary>
internal delegate void TextCellAction(ReadOnlySpan<char> text);

/// <summary>One Parquet file, behind either library. Any thread may read from it.</summary>
internal abstract class ParquetPart : IDisposable
{
    public abstract IReadOnlyList<ParquetField> Fields { get; }

    /// <summary>The number of rows in each row group.</summary>
    public abstract IReadOnlyList<long> Groups { get; }

    public static ParquetPart Open(string path, ParquetEngine engine)
    {
        if (engine == ParquetEngine.Managed) return new ManagedPart(path);
        try
        {
            return new NativePart(path);
        }
        catch (Exception e) when (NeedsFallback(e, engine))
        {
            return new ManagedPart(path);
        }
    }

    /// <summary>Reads a numeric field of one row group. A null is NaN, and a boolean is 0 or 1.</summary>
    public abstract void ReadNumbers(int group, int field, Span<double> cells);

    public abstract void ReadText(int group, int field, TextCellAction take);

    public abstract void Dispose();

    private static bool NeedsFallback(Exception e, ParquetEngine engine) =>
        engine == ParquetEngine.Auto
        && e is DllNotFoundException or TypeInitializationException or BadImageFormatException;
}
