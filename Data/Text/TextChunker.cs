using System.Buffers;

namespace OrleansVif.Data.Text;

/// <summary>Cuts text at the ends of records, so that threads can parse the pieces side by side.</summary>
internal sealed class TextChunker
{
    /// <summary>The longest record, in characters. Sep holds a record in a buffer of at most 2²⁴.</summary>
    public const int LongestRecord = 8_000_000;

    private const int ChunkLength = 1 << 20;

    private readonly TextReader _reader;
    private readonly ReadContext _context;
    private readonly ArrayPool<char> _buffers = TextRows.NewPool<char>();
    private char[] _rest = [];
    private long _line = 1;

    public TextChunker(TextReader reader, int skipLines, ReadContext context)
    {
        _reader = reader;
        _context = context;
        if (reader.Peek() == '\uFEFF') reader.Read();
        while (_line <= skipLines)
        {
            string? skipped = reader.ReadLine();
            if (skipped is null) break;
            _line++;
        }
    }

    /// <summary>
    /// The next chunk, with at least <paramref name="lines"/> lines if they are of moderate length, or null at the end.
    /// </summary>
    public TextChunk? Next(int lines = 1)
    {
        char[] buffer = _buffers.Rent(_rest.Length + (ChunkLength / 2));
        _rest.CopyTo(buffer, 0);
        for (int length = _rest.Length; ; buffer = Grow(buffer))
        {
            length += _reader.ReadBlock(buffer.AsSpan(length));
            var text = buffer.AsSpan(0, length);
            bool isLast = length < buffer.Length;
            if (isLast) text = text.TrimEnd('\u001A');

            // The end of the buffer waits for the next chunk, so that the last holds all the notes below a table.
            var ready = isLast ? text : text[..^TableFoot.LongestText];
            int end = isLast && text.Count('"') % 2 == 0 ? text.Length : EndOfLastRecord(ready, isLast);
            if (end == 0 && !text.IsEmpty && (isLast || length > LongestRecord)) throw Unending(text);

            int count = TextChunk.CountLines(text[..end]);
            bool wantsMore = end == 0 || (count < lines && length <= LongestRecord);
            if (wantsMore && !isLast) continue;
            _rest = text[end..].ToArray();
            _line += count;
            if (end == 0) return null;
            return new TextChunk(_buffers, buffer, end, _line - count) { IsLast = isLast && _rest.Length == 0 };
        }
    }

    /// <summary>The place after the last line end that has an even number of quotes before it.</summary>
    public static int EndOfLastRecord(ReadOnlySpan<char> text, bool isLast)
    {
        // A carriage return at the very end may be half of a line end.
        if (!isLast && text.EndsWith('\r')) text = text[..^1];
        int quotes = text.Count('"');
        while (true)
        {
            int end = text.LastIndexOfAny('\n', '\r');
            if (end < 0) return 0;
            quotes -= text[end..].Count('"');
            if (quotes % 2 == 0) return end + 1;
            text = text[..end];
        }
    }

    private char[] Grow(char[] buffer)
    {
        char[] larger = _buffers.Rent(2 * buffer.Length);
        buffer.CopyTo(larger, 0);
        _buffers.Return(buffer);
        return larger;
    }

    private InputException Unending(ReadOnlySpan<char> text)
    {
        bool isOneLongLine = text.Length > LongestRecord && !text.ContainsAny('\n', '\r');
        string problem = isOneLongLine
            ? $"the row is longer than {Wording.Number(LongestRecord)} characters, which is the limit. "
                + "Save such wide data as Parquet."
            : "a quote opens here and never closes. "
                + "Close it, or put the field in quotes and double the quote inside it.";
        return _context.Error(_line, problem);
    }
}
