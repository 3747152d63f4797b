using System.Buffers;
using System.Text;

namespace OrleansVif.Data.Text;

/// <summary>
/// Cuts text at the ends of records, so that threads can parse the pieces side by side. They stay bytes, in which
/// ASCII stands for itself: text in an encoding where it does not becomes UTF-8.
/// </summary>
internal sealed class TextChunker : IDisposable
{
    /// <summary>The longest record, in characters. Sep holds a record in a buffer of at most 2²⁴.</summary>
    public const int LongestRecord = 8_000_000;

    /// <summary>The text in which a record must end. It holds the longest, and the notes that wait after it.</summary>
    private const int LongestText = 1 << 23;

    /// <summary>What is read at once. It is still in the processor's cache when it is counted and parsed.</summary>
    private const int Step = 1 << 19;

    private const byte Return = (byte)'\r', LineFeed = (byte)'\n', Quote = (byte)'"';

    private readonly Stream _bytes;
    private readonly Stream? _transcoded;
    private readonly Encoding _encoding;
    private readonly ReadContext _context;
    private readonly ArrayPool<byte> _buffers = TextRows.NewPool<byte>();

    /// <summary>Starts with what has been read and not yet given.</summary>
    private byte[] _buffer;
    private int _length;
    private TextCensus _census;
    private bool _isAtEnd;
    private long _line = 1;

    /// <param name="bytes">The text. It is left open.</param>
    /// <param name="encoding">Its encoding, whose decoder throws on a bad byte.</param>
    /// <param name="skipLines">The lines to pass over.</param>
    /// <param name="context">How to read.</param>
    public TextChunker(Stream bytes, Encoding encoding, int skipLines, ReadContext context)
    {
        _encoding = TextDecoding.ExtendsAscii(encoding) ? encoding : TextDecoding.Named("utf-8");
        if (!ReferenceEquals(_encoding, encoding))
        {
            var buffered = new BufferedStream(bytes, 1 << 16);
            _transcoded = Encoding.CreateTranscodingStream(buffered, encoding, _encoding, leaveOpen: true);
        }

        _bytes = _transcoded ?? bytes;
        _context = context;
        _buffer = _buffers.Rent(Step);
        Read(Step);

        // Text that was saved again by a program that took its mark for a character has two.
        var mark = _encoding.Preamble;
        for (int marks = 0; marks < 2 && !mark.IsEmpty && Text.StartsWith(mark); marks++) Drop(mark.Length);
        Skip(skipLines);
    }

    private ReadOnlySpan<byte> Text => _buffer.AsSpan(0, _length);

    private int RestOfStep => Step - (_length % Step);

    /// <summary>
    /// The next chunk, with at least <paramref name="lines"/> lines if they are of moderate length, or null at the end.
    /// </summary>
    public TextChunk? Next(int lines = 1)
    {
        // Detection sees as much as the doubling gives it. Later chunks stop soon after a long record, to copy less.
        for (Read(_length == Step ? 0 : RestOfStep); ; Read(lines > 1 ? _length : RestOfStep))
        {
            // The end of the buffer waits for the next chunk, so that the last holds all the notes below a table.
            int ready = _isAtEnd ? _length : TextChunk.StartOfLast(TableFoot.LongestText, Text, _encoding);
            int end = _isAtEnd && _census.Quotes % 2 == 0 ? _length : EndOfLastRecord(ready);
            bool isTooLong = _length >= LongestText && CountCharacters() >= LongestText;
            if (end == 0 && _length > 0 && (_isAtEnd || isTooLong)) throw Unending();
            if (end == 0 && _isAtEnd) return null;
            if (end == 0) continue;

            var rest = TextCensus.Of(Text, from: end);
            if ((_census - rest).Lines >= lines || isTooLong || _isAtEnd) return Cut(end, rest);
        }
    }

    /// <summary>The place after the last line end that has an even number of quotes before it.</summary>
    /// <param name="text">The text.</param>
    /// <param name="quotes">The quotes in it.</param>
    /// <param name="isLast">Whether nothing follows it.</param>
    public static int EndOfLastRecord(ReadOnlySpan<byte> text, int quotes, bool isLast)
    {
        // A carriage return at the very end may be half of a line end.
        if (!isLast && text is [.., Return]) text = text[..^1];
        while (true)
        {
            int end = text.LastIndexOfAny(LineFeed, Return);
            if (end < 0) return 0;
            if (quotes > 0) quotes -= text[end..].Count(Quote);
            if (quotes % 2 == 0) return end + 1;
            text = text[..end];
        }
    }

    public void Dispose() => _transcoded?.Dispose();

    private int EndOfLastRecord(int ready) => _census.Lines == 0
        ? 0
        : EndOfLastRecord(Text[..ready], _census.Quotes - Text[ready..].Count(Quote), _isAtEnd);

    /// <summary>Reads some more bytes, or as many as are left.</summary>
    private void Read(int count)
    {
        if (_isAtEnd) return;
        if (_length + count > _buffer.Length)
        {
            byte[] larger = _buffers.Rent(_length + count);
            Text.CopyTo(larger);
            _buffers.Return(_buffer);
            _buffer = larger;
        }

        int start = _length;
        _length += _bytes.ReadAtLeast(_buffer.AsSpan(start, count), count, throwOnEndOfStream: false);
        _census += TextCensus.Of(Text, from: start);
        _isAtEnd = _length < start + count;
        if (_isAtEnd) _length = Text.TrimEnd((byte)0x1A).Length;
    }

    private TextChunk Cut(int end, TextCensus rest)
    {
        var taken = _census - rest;
        if (_census.BeyondAscii > 0) Validate(_isAtEnd ? Text : Text[..end]);
        var chunk = new TextChunk(_buffers, _buffer, end)
        {
            Encoding = _encoding,
            FirstLine = _line,
            Lines = taken.Lines,
            IsLast = _isAtEnd && end == _length,
        };

        // The next records are likely to be as long as these.
        int rowLength = end / Math.Max(taken.Lines, 1);
        byte[] next = _buffers.Rent(_isAtEnd ? _length - end : Math.Max(_length - end, Math.Max(rowLength, Step)));
        Text[end..].CopyTo(next);
        (_buffer, _length, _census) = (next, _length - end, rest);
        _line += taken.Lines;
        return chunk;
    }

    /// <summary>Passes over lines, whatever quotes they hold.</summary>
    private void Skip(int lines)
    {
        int at = 0;
        while (_line <= lines && !(_isAtEnd && at == _length))
        {
            int length = Text[at..].IndexOfAny(Return, LineFeed);
            if (_isAtEnd || (length >= 0 && at + length + 1 < _length))
            {
                at = length < 0 ? _length : TextChunk.AfterLineEnd(Text, at + length);
                _line++;
                continue;
            }

            Drop(at);
            at = 0;
            Read(Math.Max(_buffer.Length - _length, _length));
        }

        Drop(at);
    }

    private void Drop(int count)
    {
        Validate(Text[..count]);
        _census -= TextCensus.Of(Text[..count]);
        Text[count..].CopyTo(_buffer);
        _length -= count;
    }

    /// <summary>Throws if the encoding does not allow these bytes.</summary>
    private void Validate(ReadOnlySpan<byte> text) => _ = _encoding.GetCharCount(text);

    private int CountCharacters() =>
        _census.BeyondAscii == 0 ? _length : _encoding.GetDecoder().GetCharCount(Text, flush: _isAtEnd);

    private InputException Unending()
    {
        bool isOneLongLine = CountCharacters() > LongestRecord && _census.Lines == 0;
        string problem = isOneLongLine
            ? $"the row is longer than {Wording.Number(LongestRecord)} characters, which is the limit. "
                + "Save such wide data as Parquet."
            : "a quote opens here and never closes. "
                + "Close it, or put the field in quotes and double the quote inside it.";
        return _context.Error(_line, problem);
    }
}
