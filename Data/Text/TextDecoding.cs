using System.Text;

namespace OrleansVif.Data.Text;

/// <summary>
/// Finds the encoding of a text file. Every decoder throws on a bad byte, so nothing is replaced in silence.
/// </summary>
internal static class TextDecoding
{
    private const int Sample = 1 << 16;

    public static Encoding Windows1252 => Named("windows-1252");

    /// <summary>The encoding that the user or the file names. Null is UTF-8 until a byte says otherwise.</summary>
    /// <param name="bytes">The file, from its start.</param>
    /// <param name="context">How to read.</param>
    /// <param name="otherKinds">Lists what else the file could have been, if it is not text.</param>
    public static Encoding? Detect(Stream bytes, ReadContext context, Func<string> otherKinds)
    {
        byte[] buffer = new byte[Sample];
        var start = buffer.AsSpan(0, bytes.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false));
        if (context.Options.Encoding is { } name)
        {
            // The name utf-16 leaves the order of the bytes to their mark.
            var named = Named(name);
            return named.WebName == "utf-16" && start is [0xFE, 0xFF, ..] ? Named("utf-16BE") : named;
        }

        return start switch
        {
            [0xEF, 0xBB, 0xBF, ..] => Named("utf-8"),
            [0xFF, 0xFE, 0, 0, ..] => Named("utf-32"),
            [0, 0, 0xFE, 0xFF, ..] => Named("utf-32BE"),
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Named("utf-16"),
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Named("utf-16BE"),
            _ when start.Contains((byte)0) => throw NotText(start, context, otherKinds()),
            _ => null,
        };
    }

    /// <summary>Refuses text that is UTF-8 but for a few bytes. Any other encoding would garble the rest.</summary>
    public static void RefuseDamagedUtf8(Stream bytes, ReadContext context)
    {
        const char Replacement = '\uFFFD';
        using var reader = new StreamReader(bytes, Encoding.UTF8, leaveOpen: true);
        char[] buffer = new char[Sample];
        long firstBadLine = 1, good = 0, bad = 0;
        while (true)
        {
            var text = buffer.AsSpan(0, reader.Read(buffer));
            if (text.IsEmpty) break;
            if (bad == 0)
            {
                int firstBad = text.IndexOf(Replacement);
                var before = firstBad < 0 ? text : text[..firstBad];
                firstBadLine += before.Count('\n');
            }

            bad += text.Count(Replacement);
            good += CountBeyondAscii(text);
            context.Cancellation.ThrowIfCancellationRequested();
        }

        if (good <= bad) return;
        throw context.Error(
            firstBadLine,
            "the file is UTF-8, but this row has a byte that is not. "
            + "Correct the row, or name the encoding with --encoding.");
    }

    public static Encoding Named(string name)
    {
        try
        {
            var onEncoding = EncoderFallback.ExceptionFallback;
            var onDecoding = DecoderFallback.ExceptionFallback;
            string known = KnownName(name);
            return CodePagesEncodingProvider.Instance.GetEncoding(known, onEncoding, onDecoding)
                ?? Encoding.GetEncoding(known, onEncoding, onDecoding);
        }
        catch (Exception e) when (e is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"--encoding {Wording.Quote(name)} is not known. Use a name such as utf-8, utf-16 or windows-1252.", e);
        }
    }

    /// <summary>Whether each byte below 128 stands for its ASCII character, wherever it is.</summary>
    public static bool ExtendsAscii(Encoding encoding)
    {
        if (!encoding.IsSingleByte) return encoding.CodePage == Encoding.UTF8.CodePage;
        var lenient = (Encoding)encoding.Clone();
        lenient.DecoderFallback = new DecoderReplacementFallback("\uFFFD");
        string all = lenient.GetString([.. Enumerable.Range(0, 256).Select(value => (byte)value)]);
        return all.Index().All(each => each.Index < 128 ? each.Item == each.Index : each.Item >= 128);
    }

    /// <summary>What .NET calls an encoding that is named as Python, R or iconv names it.</summary>
    private static string KnownName(string name) =>
        new string([.. name.Where(char.IsAsciiLetterOrDigit)]).ToUpperInvariant() switch
        {
            "UTF8" or "UTF8SIG" or "UTF8BOM" or "UTF8MB4" or "CP65001" or "U8" => "utf-8",
            "UTF16" or "UTF16LE" or "UCS2" or "UCS2LE" => "utf-16",
            "UTF16BE" or "UCS2BE" => "utf-16BE",
            "UTF32" or "UTF32LE" => "utf-32",
            "UTF32BE" => "utf-32BE",
            "LATIN" or "LATIN1" or "L1" => "iso-8859-1",
            "LATIN2" => "iso-8859-2",
            "LATIN5" => "iso-8859-9",
            "LATIN9" => "iso-8859-15",
            "MACROMAN" or "MAC" => "macintosh",
            "SJIS" or "SHIFTJIS" or "CP932" => "shift_jis",
            "CP936" => "gbk",
            "CP949" => "ks_c_5601-1987",
            "CP950" => "big5",
            "CP874" => "windows-874",
            ['I', 'S', 'O', '8', '8', '5', '9', .. var part] => $"iso-8859-{part}",
            [.., '1', '2', '5', var last] page when page[..^4] is "" or "CP" or "WIN" or "WINDOWS" =>
                $"windows-125{last}",
            ['E', 'U', 'C', .. var country] => $"euc-{country}",
            ['K', 'O', 'I', '8', var country] => $"koi8-{country}",
            _ => name,
        };

    /// <summary>The characters beyond ASCII that were decoded without a fault.</summary>
    private static int CountBeyondAscii(ReadOnlySpan<char> text)
    {
        for (int count = 0; ; count++)
        {
            int at = text.IndexOfAnyInRange('\u0080', '\uFFFC');
            if (at < 0) return count;
            text = text[(at + 1)..];
        }
    }

    private static InputException NotText(ReadOnlySpan<byte> start, ReadContext context, string otherKinds)
    {
        var beforeNul = start[..start.IndexOf((byte)0)];
        return context.Error(
            1 + beforeNul.Count((byte)'\n'),
            $"there is a NUL byte, so this is not plain text, nor {otherKinds}. "
            + "Export the data as CSV or Parquet, or name its encoding with --encoding.");
    }
}
