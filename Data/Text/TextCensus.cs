using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace OrleansVif.Data.Text;

/// <summary>What must be known of some text to cut it into records, counted in one pass over its bytes.</summary>
/// <param name="Lines">Its line ends: CR, LF, or the two together.</param>
/// <param name="Quotes">Its quotes.</param>
/// <param name="BeyondAscii">Its bytes that are not ASCII.</param>
internal readonly record struct TextCensus(int Lines, int Quotes, int BeyondAscii)
{
    public static TextCensus operator +(TextCensus a, TextCensus b) =>
        new(a.Lines + b.Lines, a.Quotes + b.Quotes, a.BeyondAscii + b.BeyondAscii);

    public static TextCensus operator -(TextCensus a, TextCensus b) =>
        new(a.Lines - b.Lines, a.Quotes - b.Quotes, a.BeyondAscii - b.BeyondAscii);

    /// <summary>Counts from some place on. An LF there ends no line of its own if a CR is before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static TextCensus Of(ReadOnlySpan<byte> text, int from = 0)
    {
        int lines = 0, quotes = 0, beyond = 0;
        for (int at = from; at < text.Length;)
        {
            if (at == 0 || text.Length - at < Vector256<byte>.Count)
            {
                byte next = text[at];
                if (next == '\r' || (next == '\n' && (at == 0 || text[at - 1] != '\r'))) lines++;
                if (next == '"') quotes++;
                beyond += next >> 7;
                at++;
                continue;
            }

            ref byte first = ref Unsafe.AsRef(in text[0]);
            for (; at <= text.Length - Vector256<byte>.Count; at += Vector256<byte>.Count)
            {
                // All that counts is below '#' as a signed byte, and is rare among numbers.
                var bytes = Vector256.LoadUnsafe(ref first, (uint)at);
                if (Count(Vector256.LessThan(bytes.AsSByte(), Vector256.Create((sbyte)'#')).AsByte()) == 0) continue;
                var before = Vector256.LoadUnsafe(ref first, (uint)at - 1);
                lines += Count(Where(bytes, '\r') | Vector256.AndNot(Where(bytes, '\n'), Where(before, '\r')));
                quotes += Count(Where(bytes, '"'));
                beyond += Count(bytes);
            }
        }

        return new TextCensus(lines, quotes, beyond);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<byte> Where(Vector256<byte> bytes, char wanted) =>
        Vector256.Equals(bytes, Vector256.Create((byte)wanted));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Count(Vector256<byte> bytes) => BitOperations.PopCount(bytes.ExtractMostSignificantBits());
}
