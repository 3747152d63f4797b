using System.Globalization;
using OrleansVif.Data.Cells;
using OrleansVif.Data.Disk;

namespace OrleansVif.Data.Workbooks;

/// <summary>
/// Gathers the filled cells of a sheet in a scratch file, and then writes them as CSV with a line for each row. Only at
/// the end is it known how wide the rows are, and which decimal mark the cells of text use.
/// </summary>
internal sealed class SheetCells : IDisposable
{
    public const int MostRows = 1 << 20, MostColumns = 1 << 14;

    /// <summary>The filled cells that an estimate reads, in about a second.</summary>
    private const int EstimateCells = 300_000;

    private const int MostEmptyCells = 50_000_000, SampledTexts = 30_000, BufferBytes = 1 << 16;

    private readonly ReadContext _context;
    private readonly FileStream _file = ScratchFile.Create();
    private readonly BinaryWriter _writer;
    private readonly List<string> _texts = [];
    private int _row = -1, _column, _left = int.MaxValue, _right = -1;
    private long _count;

    public SheetCells(ReadContext context)
    {
        _context = context;
        _writer = new BinaryWriter(new BufferedStream(new ScratchWriter(_file), BufferBytes));
    }

    /// <summary>The rows that have a cell, below those of <c>--skip</c>.</summary>
    public int FilledRows { get; private set; }

    public long FilledCells { get; private set; }

    public int FirstColumn => _count > 0 ? _left : 0;

    /// <summary>Whether an estimate has seen enough. A reader asks between rows.</summary>
    public bool IsEnough => _context.IsEstimate && FilledCells >= EstimateCells;

    /// <summary>A cell as a spreadsheet names it, such as B7.</summary>
    public static string NameOf(int row, int column)
    {
        string letters = "";
        for (int rest = column; rest >= 0; rest = (rest / 26) - 1) letters = (char)('A' + (rest % 26)) + letters;
        return $"{letters}{row + 1}";
    }

    /// <summary>Takes a number. Rows and columns count from 0, and cells come in order.</summary>
    public void Add(int row, int column, double number)
    {
        Start(row, column, isNumber: true);
        _writer.Write(number);
    }

    public void Add(int row, int column, DateTime date) =>
        Add(row, column, date.ToString("s", CultureInfo.InvariantCulture));

    public void Add(int row, int column, string text)
    {
        if (string.IsNullOrWhiteSpace(text)) return;
        Start(row, column, isNumber: false);
        _writer.Write(text);
        if (_texts.Count < SampledTexts && NumberFormat.Resembles(text)) _texts.Add(text.Trim());
    }

    /// <summary>Writes the cells from the first filled column on, and returns the format of their numbers.</summary>
    public NumberFormat WriteTo(Stream text)
    {
        var options = _context.Options;
        var numbers = options.DecimalMark is null ? NumberFormat.Detect(_texts) : NumberFormat.Given(options);
        _writer.Flush();
        _file.Position = 0;
        using var reader = new BinaryReader(new BufferedStream(_file, BufferBytes));
        using var writer = new StreamWriter(text, bufferSize: BufferBytes, leaveOpen: true);
        string commas = new(',', Math.Max(_right - _left, 0));
        int row = 0, column = _left;
        for (long i = 0; i < _count; i++)
        {
            for (int next = reader.ReadInt32(); row < next; row++) EndRow();
            int gap = reader.ReadInt16() - column;
            writer.Write(commas.AsSpan(0, gap));
            column += gap;
            writer.Write(reader.ReadBoolean() ? Field(reader.ReadDouble(), numbers.Mark) : Field(reader.ReadString()));
        }

        if (_count > 0) EndRow();
        return numbers;

        void EndRow()
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            writer.Write(commas.AsSpan(0, _right - column));
            writer.Write('\n');
            column = _left;
        }
    }

    public void Dispose() => _file.Dispose();

    private static string Field(double number, char mark)
    {
        string text = number.ToString(CultureInfo.InvariantCulture);
        return mark == '.' ? text : Field(text.Replace('.', mark));
    }

    private static string Field(string text) =>
        $"\"{text.ReplaceLineEndings(" ").Replace("\"", "\"\"", StringComparison.Ordinal)}\"";

    private void Start(int row, int column, bool isNumber)
    {
        bool isInOrder = row > _row || (row == _row && column > _column);
        if (!isInOrder || (uint)row >= MostRows || (uint)column >= MostColumns)
            throw new InvalidDataException("A cell is out of place.");
        if (row > _row) _context.Cancellation.ThrowIfCancellationRequested();
        if (row >= (_context.Options.SkipLines ?? 0))
        {
            FilledRows += row > _row ? 1 : 0;
            FilledCells++;
        }

        (_row, _column) = (row, column);
        (_left, _right) = (Math.Min(_left, column), Math.Max(_right, column));
        _count++;
        if (((row + 1L) * (_right - _left + 1)) - _count > MostEmptyCells) throw TooSparse(row, column);
        _writer.Write(row);
        _writer.Write((short)column);
        _writer.Write(isNumber);
    }

    private InputException TooSparse(int row, int column) => _context.Error(
        $"up to cell {NameOf(row, column)}, the sheet spans more than {Wording.Number(MostEmptyCells)} empty cells, "
        + "which is the limit. Delete the empty rows and columns and any stray cells, or save the sheet as CSV.");
}
