using OrleansVif.Data.Cells;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Parquet;

/// <summary>
/// A Parquet file, or a folder of parts as Spark writes them, as one sequence of row groups.
/// Folder names of the form key=value add a column.
/// </summary>
internal sealed class ParquetDataset : IDisposable
{
    private const string NullPartition = "__HIVE_DEFAULT_PARTITION__";

    private readonly ReadContext _context;
    private readonly List<ParquetPart> _parts = [];
    private readonly List<Group> _groups = [];
    private readonly MissingMarks _missing;

    /// <summary>How many fields the parts hold. The partition keys come after them.</summary>
    private readonly int _storedFields;

    /// <param name="files">The parts, of which there is at least one.</param>
    /// <param name="folder">The folder that holds them, or null for a single file.</param>
    /// <param name="context">How to read.</param>
    public ParquetDataset(string[] files, string? folder, ReadContext context)
    {
        _context = context;
        _missing = new MissingMarks(context.Options.MissingWords);
        try
        {
            foreach (string file in files) Add(file, folder is null ? null : Path.GetRelativePath(folder, file));
            _storedFields = _parts[0].Fields.Count;
            FileSource.CheckNames(Names, context);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public IReadOnlyList<ParquetField> Fields { get; private set; } = [];

    public string[] Names => [.. Fields.Select(column => column.Name)];

    public int GroupCount => _groups.Count;

    public long Rows { get; private set; }

    public int RowsOf(int group) => _groups[group].Rows;

    /// <summary>Reads one field of one row group. Text, and numbers that are levels, go through the parser.</summary>
    public void Read(int group, int field, CellParser? parser, Span<double> cells)
    {
        var (part, index, rows, name, keys) = _groups[group];
        cells = cells[..rows];
        try
        {
            if (field >= _storedFields)
            {
                cells.Fill(parser!.Parse(keys[field - _storedFields]));
            }
            else if (Fields[field].IsText)
            {
                double[] parsed = new double[rows];
                int next = 0;
                part.ReadText(index, field, text => parsed[next++] = parser!.Parse(text));
                parsed.CopyTo(cells);
            }
            else
            {
                part.ReadNumbers(index, field, cells);
                _missing.Apply(cells);
                parser?.ParseSpellings(cells);
            }
        }
        catch (Exception e) when (IsFaultOfFile(e) && e is not System.Text.DecoderFallbackException)
        {
            throw Unreadable($"{name}, column {Wording.Quote(Fields[field].Name)}", e);
        }
    }

    public void Dispose() => _parts.ForEach(part => part.Dispose());

    /// <summary>The libraries report a damaged file with exceptions of every type.</summary>
    private static bool IsFaultOfFile(Exception e) =>
        e is not (InputException or OperationCanceledException or OutOfMemoryException);

    private static InputException Unreadable(string place, Exception cause)
    {
        string reason = cause.Message.Split('\n')[0].TrimEnd('.');
        return new InputException(
            $"{place}: the Parquet data cannot be read. {reason}. "
            + "Write the file again, or try the other --parquet-reader.",
            cause);
    }

    /// <summary>The folders of the form key=value on the way to a part.</summary>
    private static List<Partition> PartitionsOf(string relativePath)
    {
        List<Partition> partitions = [];
        foreach (string folder in relativePath.Split(Path.DirectorySeparatorChar).SkipLast(1))
        {
            if (folder.Split('=', 2) is not [var key, var escaped]) continue;
            string value = escaped == NullPartition ? "" : Uri.UnescapeDataString(escaped);
            partitions.Add(new Partition(Uri.UnescapeDataString(key), value));
        }

        return partitions;
    }

    private void Add(string file, string? relativePath)
    {
        string name = relativePath is null ? _context.Name : Path.Join(_context.Name, relativePath);
        try
        {
            _parts.Add(ParquetPart.Open(file, _context.Options.ParquetReader));
        }
        catch (Exception e) when (IsFaultOfFile(e))
        {
            throw Unreadable(name, e);
        }

        var part = _parts[^1];
        var partitions = PartitionsOf(relativePath ?? "");
        var keyFields = partitions.Select(partition => new ParquetField(partition.Key, IsText: true));
        ParquetField[] fields = [.. part.Fields, .. keyFields];
        if (_parts.Count == 1) Fields = fields;
        if (!fields.SequenceEqual(Fields)) throw OtherColumns(name, fields);
        AddGroups(part, name, [.. partitions.Select(partition => partition.Value)]);
    }

    private InputException OtherColumns(string name, ParquetField[] fields)
    {
        var unmatched = fields.Except(Fields).Concat(Fields.Except(fields));
        string where = unmatched.Select(field => $" at {Wording.Quote(field.Name)}").FirstOrDefault(" in their order");
        return new InputException(
            $"{name}: its columns differ from those of the first part{where}. Write all parts with one schema.");
    }

    private void AddGroups(ParquetPart part, string name, string[] keys)
    {
        for (int index = 0; index < part.Groups.Count; index++)
        {
            long rows = part.Groups[index];
            if (rows == 0) continue;
            if (rows < 0 || rows > Limits.Rows - Rows) throw FileSource.TooManyRows(_context);
            Rows += rows;
            _groups.Add(new Group(part, index, (int)rows, name, keys));
        }
    }

    private sealed record Partition(string Key, string Value);

    private sealed record Group(ParquetPart Part, int Index, int Rows, string Name, string[] Keys);
}
