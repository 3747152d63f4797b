using OrleansVif.Data.Input;
using OrleansVif.Data.Parts;

namespace OrleansVif.Data.Parquet;

/// <summary>A Parquet file, or a folder of parts as Spark writes them.</summary>
internal sealed class ParquetFormat : PartFormat
{
    public override string Name => "Parquet";

    public override string Help => "Parquet or a folder of Parquet parts";

    public override string Remedy => "Write the file again, or try the other --parquet-reader.";

    /// <summary>PARE starts a file with an encrypted footer. Text may start with either, as in PARENT.</summary>
    public override bool Recognises(InputFile input) =>
        (input.StartsWith("PAR1"u8) || input.StartsWith("PARE"u8)) && input.IsBinary;

    public override bool RecognisesFolder(string folder) => true;

    public override IEnumerable<string> PartsOf(string folder)
    {
        if (TableFolders.IsDelta(folder)) return DeltaLog.PartsOf(folder);
        TableFolders.Refuse(folder);
        return base.PartsOf(folder)
            .Where(file => !Path.GetRelativePath(folder, file).Split(Path.DirectorySeparatorChar).Any(IsHidden));
    }

    protected override IEnumerable<PartFile> FilesOf(InputFile input, ReadContext context)
    {
        var engine = context.Options.ParquetReader;
        if (input.Folder is not { } folder)
        {
            string path = input.RequirePath(Name, context);
            return [new PartFile(RelativePath: null, () => OpenPart(path, engine))];
        }

        string[] parts = [.. PartsOf(folder)];
        if (parts.Length == 0) throw NoParts(context.Name);
        return parts.Select(part => new PartFile(Path.GetRelativePath(folder, part), () => OpenPart(part, engine)));
    }

    /// <summary>Spark's markers and checksums start with _ or a point. A partition's folder may start with _.</summary>
    private static bool IsHidden(string name) => name[0] == '.' || (name[0] == '_' && !name.Contains('='));

    private static TablePart OpenPart(string path, ParquetEngine engine)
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

    private static bool NeedsFallback(Exception e, ParquetEngine engine) =>
        engine == ParquetEngine.Auto
        && e is DllNotFoundException or TypeInitializationException or BadImageFormatException;
}
