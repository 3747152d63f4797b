using System.Globalization;
using OrleansVif.Data.Cells;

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
    private readonly int _stored;

    public ParquetDataset(string path, ReadContext context)
    {
        (_context, _missing) = (context, new MissingMarks(context.Options.MissingWords));
        try
        {
            bool isFolder = Directory.Exists(path);
            foreach (string file in isFolder ? PartsOf(path) : [path]) Add(file, isFolder ? Path.GetRelativePath(path, file) : null);
            if (_parts.Count == 0) throw context.Error("the folder holds no Parquet parts. Name a file, or a folder that has them.");
            _stored = _parts[0].Fields.Count;
            FileSource.CheckNames([.. Fields.Select(field => field.Name)], context);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public IReadOnlyList<ParquetField> Fields { get; private set; } = [];

    public int GroupCount => _groups.Count;

    public long Rows { get; private set; }

    /// <summary>The parts of a folder, in ordinal order. Spark's markers and checksums start with _ or a point.</summary>
    public static IEnumerable<string> PartsOf(string folder) => Directory.EnumerateFiles(folder, "*", SearchOption.AllDirectories)
        .Where(file => !Path.GetRelativePath(folder, file).Split(Path.DirectorySeparatorChar).Any(name => name[0] == '.' || (name[0] == '_' && !name.Contains('='))))
        .Order(StringComparer.Ordinal);

    public int RowsOf(int group) => _groups[group].Rows;

    /// <summary>Reads one field of one row group. Text, and numbers that are levels, go through <paramref name="parser"/>.</summary>
    public void Read(int group, int field, CellParser? parser, Span<double> cells)
    {
        var (part, index, rows, name, keys) = _groups[group];
        cells = cells[..rows];
        try
        {
            if (field >= _stored)
            {
                cells.Fill(parser!.Parse(keys[field - _stored]));
            }
            else if (Fields[field].IsText)
            {
                var (parsed, i) = (new double[rows], 0);
                part.ReadText(index, field, text => parsed[i++] = parser!.Parse(text));
                parsed.CopyTo(cells);
            }
            else
            {
                part.ReadNumbers(index, field, cells);
                _missing.Apply(cells);
                if (parser is not null) Spell(cells, parser);
            }
        }
        catch (Exception e) when (IsFaultOfFile(e) && e is not System.Text.DecoderFallbackException)
        {
            throw Unreadable($"{name}, column {Wording.Quote(Fields[field].Name)}", e);
        }
    }

    public void Dispose() => _parts.ForEach(part => part.Dispose());

    private static void Spell(Span<double> cells, CellParser parser)
    {
        Span<char> text = stackalloc char[32];
        foreach (ref double cell in cells)
            cell = !double.IsNaN(cell) && cell.TryFormat(text, out int length, default, CultureInfo.InvariantCulture) ? parser.Parse(text[..length]) : double.NaN;
    }

    /// <summary>The libraries report a damaged file with exceptions of every type.</summary>
    private static bool IsFaultOfFile(Exception e) => e is not (InputException or OperationCanceledException or OutOfMemoryException);

    private static InputException Unreadable(string place, Exception cause) =>
        new($"{place}: the Parquet data cannot be read. {cause.Message.Split('\n')[0].TrimEnd('.')}. Write the file again, or try the other --parquet-reader.", cause);

    private void Add(string file, string? relative)
    {
        string name = relative is null ? _context.Name : Path.Join(_context.Name, relative);
        try
        {
            _parts.Add(ParquetPart.Open(file, _context.Options.ParquetReader));
        }
        catch (Exception e) when (IsFaultOfFile(e))
        {
            throw Unreadable(name, e);
        }

        var part = _parts[^1];
        string[][] keys = [.. (relative?.Split(Path.DirectorySeparatorChar) ?? []).SkipLast(1).Select(folder => folder.Split('=', 2)).Where(pair => pair.Length == 2)];
        ParquetField[] fields = [.. part.Fields, .. keys.Select(pair => new ParquetField(Uri.UnescapeDataString(pair[0]), IsText: true))];
        if (_parts.Count == 1) Fields = fields;
        if (!fields.SequenceEqual(Fields))
        {
            string odd = fields.Except(Fields).Concat(Fields.Except(fields)).Select(field => $" at {Wording.Quote(field.Name)}").FirstOrDefault(" in their order");
            throw new InputException($"{name}: its columns differ from those of the first part{odd}. Write all parts with one schema.");
        }

        string[] values = [.. keys.Select(pair => pair[1] == NullPartition ? "" : Uri.UnescapeDataString(pair[1]))];
        foreach (var (index, rows) in part.Groups.Index().Where(group => group.Item != 0))
        {
            if (rows < 0 || rows > Limits.Rows - Rows) throw _context.Error($"it has more than {Wording.Count(Limits.Rows, "row")}, which is the limit. Take a sample.");
            Rows += rows;
            _groups.Add(new Group(part, index, (int)rows, name, values));
        }
    }

    private sealed record Group(ParquetPart Part, int Index, int Rows, string Name, string[] Keys);
}
