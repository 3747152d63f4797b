using System.Buffers;
using System.Text;
using nietras.SeparatedValues;

namespace OrleansVif.Data.Text;

/// <summary>A stretch of text that holds whole records. Disposing of it returns its buffer to the pool.</summary>
/// <param name="pool">Where the buffer came from.</param>
/// <param name="buffer">The text, from its start.</param>
/// <param name="length">The length of the text.</param>
internal sealed class TextChunk(ArrayPool<byte> pool, byte[] buffer, int length) : IDisposable
{
    private const byte Return = (byte)'\r', LineFeed = (byte)'\n', Space = (byte)' ';

    /// <summary>UTF-8, or a single-byte encoding that extends ASCII. The text is valid in it.</summary>
    public required Encoding Encoding { get; init; }

    /// <summary>The number of its first line in the file, from 1.</summary>
    public required long FirstLine { get; init; }

    /// <summary>The number of its line ends.</summary>
    public required int Lines { get; init; }

    /// <summary>Whether the text ends with it.</summary>
    public bool IsLast { get; init; }

    public ReadOnlySpan<byte> Text => buffer.AsSpan(0, length);

    /// <summary>Where the last characters of some text start, or 0 if it has no more.</summary>
    public static int StartOfLast(int characters, ReadOnlySpan<byte> text, Encoding encoding)
    {
        int start = Math.Max(text.Length - characters, 0);
        if (encoding.IsSingleByte || Ascii.IsValid(text[start..])) return start;

        // Bytes that go on with a character count nothing, and a character of four bytes counts two, as in a string.
        for (start = text.Length; start > 0 && characters > 0; start--)
            characters -= text[start - 1] switch { < 0x80 => 1, < 0xC0 => 0, < 0xF0 => 1, _ => 2 };
        return start;
    }

    /// <summary>The place after the line end that starts at some place.</summary>
    public static int AfterLineEnd(ReadOnlySpan<byte> text, int at) => at + (text[at..].StartsWith("\r\n"u8) ? 2 : 1);

    public bool IsWhiteSpace()
    {
        using var reader = new Reader(buffer, length, Encoding);
        Span<char> some = stackalloc char[256];
        for (int count = reader.Read(some); count > 0; count = reader.Read(some))
        {
            if (!some[..count].IsWhiteSpace()) return false;
        }

        return true;
    }

    /// <summary>A copy of the text from the start of some record on.</summary>
    public TextChunk From(int start)
    {
        byte[] copy = pool.Rent(length - start);
        Text[start..].CopyTo(copy);
        int passed = TextCensus.Of(Text[..start]).Lines;
        return new TextChunk(pool, copy, length - start)
        {
            Encoding = Encoding,
            FirstLine = FirstLine + passed,
            Lines = Lines - passed,
        };
    }

    public TextChunk WithoutFirstLine() => From(AfterLineEnd(Text, Text.IndexOfAny(Return, LineFeed)));

    /// <summary>Outside quotes, leaves one space of each run of spaces and tabs, and none at a line's ends.</summary>
    public void Squeeze()
    {
        int kept = 0;
        bool isQuoted = false, isOwed = false;
        foreach (byte c in buffer.AsSpan(0, length))
        {
            if (!isQuoted && c is Space or (byte)'\t')
            {
                isOwed = kept > 0;
                continue;
            }

            // A space stays between a lone CR and an LF, which would otherwise become one line end.
            bool isInLine = isOwed && buffer[kept - 1] is not (Return or LineFeed) && c is not (Return or LineFeed);
            if (isInLine || (isOwed && buffer[kept - 1] == Return && c == LineFeed)) buffer[kept++] = Space;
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
        .From(new Reader(buffer, length, Encoding));

    /// <summary>
    /// The line on which the next record starts. Sep's own LineNumberFrom is wrong for the first record when there is
    /// no header, so readers carry this from record to record.
    /// </summary>
    public long LineAfter(SepReader.Row record) => FirstLine + record.LineNumberToExcl - 1;

    public void Dispose() => pool.Return(buffer);

    private sealed class Reader(byte[] text, int length, Encoding encoding) : StreamReader(
        new MemoryStream(text, 0, length),
        encoding.IsSingleByte ? encoding : new UTF8Encoding(encoderShouldEmitUTF8Identifier: false),
        detectEncodingFromByteOrderMarks: false,
        bufferSize: 1 << 13);
}
