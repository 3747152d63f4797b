using System.Buffers;
using System.Runtime.CompilerServices;
using OrleansVif.Data.Cells;

namespace OrleansVif.Data.Text;

/// <summary>
/// Parses rows as programs write them, straight from the bytes of a chunk: one to a line, of the right width, with
/// quotes only around whole fields. It stops before any other record, and leaves that to a <see cref="RowScanner"/>,
/// which alone decides what is a comment or a fault.
/// </summary>
internal sealed class PlainRows(TextChunk chunk, TextLayout layout, WantedFields wanted)
{
    private readonly byte _delimiter = (byte)layout.Delimiter, _mark = (byte)layout.Numbers.Mark;
    private readonly int _width = layout.Header.Length;
    private char[] _word = new char[64];

    /// <summary>The lines of rows that are to be left out, if any.</summary>
    public IReadOnlySet<long>? LeftOut { get; init; }

    /// <summary>Adds rows to a batch, up to its foot if it has one.</summary>
    /// <returns>The place of the first record that is not plain, or null if all are.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int? ParseInto(RowBatch batch)
    {
        int[] bounds = ArrayPool<int>.Shared.Rent(_width + 1 + LineSplitter.Slack);
        var text = chunk.Text;
        long foot = batch.Passed.Foot?.Line ?? long.MaxValue, line = chunk.FirstLine;
        int at = 0, cells = wanted.Fields.Length;
        for (; at < text.Length && line < foot; line++)
        {
            int fields = LineSplitter.Split(text, at, _delimiter, bounds);
            if (fields == 0) break;
            int end = bounds[fields];
            if (line > layout.LastHeadLine && end == at)
            {
                batch.Passed.Blanks++;
            }
            else if (line > layout.LastHeadLine && LeftOut?.Contains(line) != true)
            {
                bool isWhole = fields == _width || (fields == _width + 1 && bounds[_width] == end - 1);
                if (!isWhole || !HoldsData(text[at..end])) break;
                if (!TryParse(text, bounds, batch.Cells.AsSpan(batch.Lines.Count * cells, cells))) break;
                batch.Lines.Add(line);
                batch.Passed.Rows++;
            }

            at = end + (text[end..] is [(byte)'\r', (byte)'\n', ..] ? 2 : 1);
        }

        ArrayPool<int>.Shared.Return(bounds);
        return at < text.Length && line < foot ? at : null;
    }

    /// <summary>Whether a record is surely neither blank nor a comment.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool HoldsData(ReadOnlySpan<byte> record)
    {
        foreach (byte next in record)
        {
            if (next == '#') return false;
            if (next > '#' && next <= '~' && next != _delimiter) return true;
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryParse(ReadOnlySpan<byte> text, int[] bounds, Span<double> cells)
    {
        for (int j = 0; j < cells.Length;)
        {
            int run = wanted.Runs[j];
            var rest = bounds.AsSpan(wanted.Fields[j]);
            int parsed = run == 0 ? 0 : DecimalFields.Parse(text, rest, _mark, cells.Slice(j, run));
            j += parsed;
            if (run > 0 && parsed == run) continue;
            int field = wanted.Fields[j];
            if (!TryParse(text, bounds[field] + 1, bounds[field + 1], wanted.Parsers[j], out cells[j])) return false;
            j++;
        }

        return true;
    }

    /// <summary>Parses a field that is no bare number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private bool TryParse(ReadOnlySpan<byte> text, int start, int end, CellParser parser, out double cell)
    {
        cell = double.NaN;
        while (start < end && text[start] == ' ') start++;
        while (start < end && text[end - 1] == ' ') end--;
        bool isQuoted = end - start >= 2 && text[start] == '"' && text[end - 1] == '"';
        if (isQuoted) (start, end) = (start + 1, end - 1);

        var field = text[start..end];
        if (field.IsEmpty || (field is [(byte)'N', (byte)'A'] && parser.Missing.HasNA)) return true;
        bool mayBeNumber = parser.Mark == _mark && field[0] <= '9';
        if (!mayBeNumber || DecimalFields.ParseEach(text, [start - 1, end], _mark, new Span<double>(ref cell)) == 0)
            return TryParseWord(field, isQuoted, parser, out cell);
        cell = parser.Missing.OrMissing(cell);
        return true;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool TryParseWord(ReadOnlySpan<byte> field, bool isQuoted, CellParser parser, out double cell)
    {
        cell = double.NaN;
        if (field.Length > Limits.FieldLength) return false;
        if (field.Length > _word.Length) _word = new char[2 * field.Length];
        var word = _word.AsSpan(0, chunk.Encoding.GetChars(field, _word));
        if (word.Contains('"') && !(isQuoted && TryUndouble(ref word))) return false;
        cell = parser.Parse(word);
        return true;
    }

    /// <summary>Leaves one quote of each pair, if all come in pairs.</summary>
    private static bool TryUndouble(ref Span<char> word)
    {
        int kept = 0;
        for (int i = 0; i < word.Length; i += word[kept++] == '"' ? 2 : 1)
        {
            if (word[i..] is ['"'] or ['"', not '"', ..]) return false;
            word[kept] = word[i];
        }

        word = word[..kept];
        return true;
    }
}
