using System.Buffers;
using nietras.SeparatedValues;

namespace OrleansVif.Data.Text;

/// <summary>A stretch of text that holds whole records. Disposing of it returns its buffer to the pool.</summary>
/// <param name="pool">Where the buffer came from.</param>
/// <param name="buffer">The text, from its start.</param>
/// <param name="length">The length of the text.</param>
/// <param name="firstLine">The number of its first line in the file, from 1.</param>
internal sealed class TextChunk(ArrayPool<char> pool, char[] buffer, int length, long firstLine) : IDisposable
{
    public long FirstLine => firstLine;

    /// <summary>Whether the text ends with it.</summary>
    public bool IsLast { get; init; }

    public ReadOnlySpan<char> Text => buffer.AsSpan(0, length);

    public static int CountLines(ReadOnlySpan<char> text)
    {
        int loneReturns = text.Contains('\r') ? text.Count('\r') - text.Count("\r\n") : 0;
        return text.Count('\n') + loneReturns;
    }

    /// <summary>A copy of the text from the start of some record on.</summary>
    public TextChunk From(int start)
    {
        char[] copy = pool.Rent(length - start);
        Text[start..].CopyTo(copy);
        return new TextChunk(pool, copy, length - start, firstLine + CountLines(Text[..start]));
    }

    public TextChunk WithoutFirstLine()
    {
        int end = Text.IndexOfAny('\r', '\n');
        return From(end + (Text[end..].StartsWith("\r\n") ? 2 : 1));
    }

    /// <summary>Outside quotes, leaves one space of each run of spaces and tabs, and none at a line's ends.</summary>
    public void Squeeze()
    {
        int kept = 0;
        bool isQuoted = false, isOwed = false;
        foreach (char c in buffer.AsSpan(0, length))
        {
            if (!isQuoted && c is ' ' or '\t')
            {
                isOwed = kept > 0;
                continue;
            }

            // A space stays between a lone CR and an LF, which would otherwise become one line end.
            bool isInLine = isOwed && buffer[kept - 1] is not ('\r' or '\n') && c is not ('\r' or '\n');
            if (isInLine || (isOwed && buffer[kept - 1] == '\r' && c == '\n')) buffer[kept++] = ' ';
            buffer[kept++] = c;
            isOwed = false;
            isQuoted ^= c == '"';
        }

        length = kept;
    }

    /// <summary>Splits the text into records and fields, with quotes and padding removed.</summary>
    public SepReader Records(char delimiter) => new Sep(delimiter)
        .Reader(options => options with
        {
            HasHeader = false,
            DisableColCountCheck = true,
            Unescape = true,
            Trim = delimiter == ' ' ? SepTrim.None : SepTrim.Outer,
        })
        .From(new Reader(buffer, length));

    /// <summary>
    /// The line on which the next record starts. Sep's own LineNumberFrom is wrong for the first record when there is
    /// no header, so readers carry this from record to record.
    /// </summary>
    public long LineAfter(SepReader.Row record) => firstLine + record.LineNumberToExcl - 1;

    public void Dispose() => pool.Return(buffer);

    private sealed class Reader(char[] text, int length) : TextReader
    {
        private int _position;

        public override int Peek() => _position < length ? text[_position] : -1;

        public override int Read() => _position < length ? text[_position++] : -1;

        public override int Read(Span<char> buffer)
        {
            int count = Math.Min(buffer.Length, length - _position);
            text.AsSpan(_position, count).CopyTo(buffer);
            _position += count;
            return count;
        }

        public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));
    }
}
