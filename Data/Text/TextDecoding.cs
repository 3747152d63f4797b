using System.Text;

namespace OrleansVif.Data.Text;

/// <summary>Finds the encoding of a text file. Every decoder throws on a bad byte, so nothing is replaced in silence.</summary>
internal static class TextDecoding
{
    private const int Sample = 1 << 16;

    public static Encoding Windows1252 => Named("windows-1252");

    /// <summary>The encoding that the user named or that the file marks. Null is UTF-8 until a byte says otherwise.</summary>
    public static Encoding? Detect(Stream bytes, ReadContext context)
    {
        if (context.Options.Encoding is { } name) return Named(name);
        byte[] buffer = new byte[Sample];
        var start = buffer.AsSpan(0, bytes.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false));
        return start switch
        {
            [0xEF, 0xBB, 0xBF, ..] => Named("utf-8"),
            [0xFF, 0xFE, 0, 0, ..] => Named("utf-32"),
            [0, 0, 0xFE, 0xFF, ..] => Named("utf-32BE"),
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Named("utf-16"),
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Named("utf-16BE"),
            _ when start.Contains((byte)0) =>
                throw context.Error(
                    1 + start[..start.IndexOf((byte)0)].Count((byte)'\n'),
                    "there is a NUL byte, so this is not plain text, nor gzip, Parquet or xlsx. Export the data as CSV or Parquet, or name its encoding with --encoding."),
            _ => null,
        };
    }

    /// <summary>Refuses text that is UTF-8 but for a few bytes. Any other encoding would garble the rest of it.</summary>
    public static void RefuseDamagedUtf8(Stream bytes, ReadContext context)
    {
        using var reader = new StreamReader(bytes, Encoding.UTF8, leaveOpen: true);
        char[] buffer = new char[Sample];
        long line = 1, good = 0, bad = 0;
        for (int length; (length = reader.Read(buffer)) > 0; context.Cancellation.ThrowIfCancellationRequested())
        {
            var text = buffer.AsSpan(0, length);
            if (bad == 0) line += text[..(text.Contains('\uFFFD') ? text.IndexOf('\uFFFD') : length)].Count('\n');
            bad += text.Count('\uFFFD');
            for (int at; (at = text.IndexOfAnyInRange('\u0080', '\uFFFC')) >= 0; text = text[(at + 1)..]) good++;
        }

        if (good > bad) throw context.Error(line, "the file is UTF-8, but this row has a byte that is not. Correct the row, or name the encoding with --encoding.");
    }

    public static Encoding Named(string name)
    {
        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback)
                ?? Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        }
        catch (Exception e) when (e is ArgumentException or NotSupportedException)
        {
            throw new InputException($"--encoding {Wording.Quote(name)} is not known. Use a name such as utf-8, utf-16 or windows-1252.", e);
        }
    }
}
