using System.Runtime.CompilerServices;
using nietras.SeparatedValues;
using OrleansVif.Data.Cells;

namespace OrleansVif.Data.Text;

/// <summary>
/// Gives the rows of one chunk. It passes over what is above and below the table, blank lines and comments, and
/// refuses a row of the wrong width.
/// </summary>
internal sealed class RowScanner : IDisposable
{
    private readonly TextChunk _chunk;
    private readonly TextLayout _layout;
    private readonly ReadContext _context;
    private readonly SepReader _reader;
    private readonly int _width;
    private readonly long _end;
    private long _next;

    /// <param name="chunk">The text, after <see cref="Prepare"/>.</param>
    /// <param name="layout">Its layout.</param>
    /// <param name="passed">What that gave. The lines that are no rows are added to it.</param>
    /// <param name="context">How to read.</param>
    public RowScanner(TextChunk chunk, TextLayout layout, PassedLines passed, ReadContext context)
    {
        _chunk = chunk;
        _layout = layout;
        _context = context;
        _width = layout.Header.Length;
        _next = chunk.FirstLine;
        Passed = passed;
        _end = Passed.Foot?.Line ?? long.MaxValue;
        _reader = chunk.Records(layout.Delimiter);
    }

    /// <summary>Whether a row that has all its fields, each of them empty, counts as a row.</summary>
    public bool KeepsEmptyRows { get; init; }

    /// <summary>The lines of rows that are to be left out, if any.</summary>
    public IReadOnlySet<long>? LeftOut { get; init; }

    public PassedLines Passed { get; }

    public SepReader.Row Current => _reader.Current;

    /// <summary>The line on which the current row starts.</summary>
    public long Line { get; private set; }

    /// <summary>Takes the alignment out of a chunk, and finds the notes that end it, if any.</summary>
    public static PassedLines Prepare(TextChunk chunk, TextLayout layout)
    {
        if (layout.IsAligned) chunk.Squeeze();
        return new PassedLines { Foot = chunk.IsLast ? TableFoot.Find(chunk, layout) : null };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsBlank(SepReader.Row row, int from)
    {
        for (int j = from; j < row.ColCount; j++)
        {
            if (!row[j].Span.IsWhiteSpace()) return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool MoveNext()
    {
        while (_reader.MoveNext() && _next < _end)
        {
            var row = _reader.Current;
            Line = _next;
            _next = _chunk.LineAfter(row);
            if (Line <= _layout.LastHeadLine) continue;
            if (_next - Line > 1) CheckQuotes(row.Span);
            bool isPlain = row.ColCount == _width && row[0].Span is [> '#' and <= '~', ..];
            if (!isPlain && !IsRow(row)) continue;
            if (LeftOut is not null && LeftOut.Contains(Line)) continue;
            Passed.Rows++;
            return true;
        }

        return false;
    }

    public void Dispose() => _reader.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool IsRow(SepReader.Row row)
    {
        if (IsBlank(row, 0) && !(KeepsEmptyRows && row.ColCount == _width && row.Span.Length > 0))
        {
            Passed.Blanks++;
            return false;
        }

        bool isWhole = row.ColCount >= _width && IsBlank(row, _width);
        if (row[0].Span is ['#', ..] && IsComment(row, isWhole))
        {
            Passed.Comments++;
            Passed.FirstComment = Math.Min(Passed.FirstComment, Line);
            return false;
        }

        return isWhole ? true : throw Ragged(row.ColCount);
    }

    /// <summary>A whole row may start with a value such as #A1, but not in a column of numbers.</summary>
    private bool IsComment(SepReader.Row row, bool isWhole)
    {
        string first = row[0].Span.Trim().ToString();

        // A spreadsheet shows ##### for a number that does not fit its column.
        if (isWhole && !IsBlank(row, 1) && first.All(c => c == '#')) return false;
        if (_layout.StartsWithNumbers) return !MissingMarks.IsMissingAmongNumbers(first);
        if (!TextSample.StartsComment(first)) return false;
        return !isWhole || (first.Contains(' ') && _width > 1 && IsBlank(row, 1));
    }

    /// <summary>Two stray quotes, as in 5" and 6", would join their rows into one without this check.</summary>
    private void CheckQuotes(ReadOnlySpan<char> record)
    {
        bool inside = false;
        for (int i = 0; i < record.Length; i++)
        {
            if (record[i] != '"') continue;
            var beside = inside ? record[(i + 1)..].TrimStart(' ') : record[..i].TrimEnd(' ');
            if (!beside.IsEmpty && _layout.Delimiter != ' ')
            {
                char neighbour = inside ? beside[0] : beside[^1];
                if (neighbour != '"' && neighbour != _layout.Delimiter) throw StrayQuote();
            }

            inside = !inside;
        }
    }

    private InputException StrayQuote() => _context.Error(
        Line, "a quote stands in the middle of a field. Put the field in quotes and double the quote inside it.");

    private InputException Ragged(int count)
    {
        string remedy = count < _width
            ? $", so column {Wording.Quote(TextLayout.NameOf(_layout.Header[count], count))} has no value. "
                + "Complete or remove the row."
            : ". Put any field that contains the delimiter in quotes, or check --delimiter.";
        string other = _layout.HeaderLine > 0 ? "the header has" : "most have";
        return _context.Error(
            Line, $"the row has {Wording.Count(count, "field")}, but {other} {Wording.Number(_width)}{remedy}");
    }
}
