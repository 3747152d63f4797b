using OrleansVif.Data.Input;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Parquet;

/// <summary>A Parquet file, or a folder of parts as Spark writes them.</summary>
internal sealed class ParquetFormat : FileFormat
{
    public override string Name => "Parquet";

    public override string Help => "Parquet or a folder of Parquet parts";

    /// <summary>PARE starts a file with an encrypted footer.</summary>
    public override bool Recognises(InputFile input) =>
        input.Compression is null && (input.StartsWith("PAR1"u8) || input.StartsWith("PARE"u8));

    public override bool RecognisesFolder(string folder) => true;

    public override IEnumerable<string> PartsOf(string folder) => base.PartsOf(folder)
        .Where(file => !Path.GetRelativePath(folder, file).Split(Path.DirectorySeparatorChar).Any(IsHidden));

    public override DataSize EstimateSize(InputFile input, ReadContext context)
    {
        using var data = OpenDataset(input, context);
        return new DataSize(data.Rows, data.Fields.Count);
    }

    public override void ReadRows(InputFile input, ReadContext context, Action<RowReader> pass)
    {
        using var data = OpenDataset(input, context);
        pass(new ParquetRowReader(data, context));
    }

    protected override ColumnSource Open(InputFile input, ReadContext context) =>
        new ParquetSource(OpenDataset(input, context), context);

    /// <summary>Spark's markers and checksums start with _ or a point. A partition's folder may start with _.</summary>
    private static bool IsHidden(string name) => name[0] == '.' || (name[0] == '_' && !name.Contains('='));

    private ParquetDataset OpenDataset(InputFile input, ReadContext context)
    {
        if (input.Folder is not { } folder)
            return new ParquetDataset([input.RequirePath(Name, context)], folder: null, context);

        string[] parts = [.. PartsOf(folder)];
        if (parts.Length == 0) throw NoParts(context.Name);
        return new ParquetDataset(parts, folder, context);
    }
}
