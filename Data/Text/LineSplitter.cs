using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace OrleansVif.Data.Text;

/// <summary>Finds the fields of a record that takes one line, 64 bytes at a time.</summary>
internal static class LineSplitter
{
    /// <summary>The room that <see cref="Split"/> needs beyond a bound for each field.</summary>
    public const int Slack = Block + 8;

    private const int Block = 64;

    /// <summary>Splits the line that starts at some place. A delimiter between quotes ends no field.</summary>
    /// <param name="text">Text in which ASCII stands for itself. Its end also ends a line.</param>
    /// <param name="start">Where the line starts.</param>
    /// <param name="delimiter">The byte between fields.</param>
    /// <param name="bounds">Gets the place before the first field, and then the place after each.</param>
    /// <returns>The number of fields, or 0 if there is no room for them or the line ends between quotes.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Split(ReadOnlySpan<byte> text, int start, byte delimiter, Span<int> bounds)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(start);
        ref byte first = ref MemoryMarshal.GetReference(text);
        var delimiters = Vector256.Create(delimiter);
        bounds[0] = start - 1;
        int fields = 1;
        long isQuoted = 0;
        for (int at = start; fields <= bounds.Length - Slack; at += Block)
        {
            var block = at <= text.Length - Block ? Vector512.LoadUnsafe(ref first, (uint)at) : LastBlock(text[at..]);
            Vector256<byte> low = block.GetLower(), high = block.GetUpper();
            ulong ends = Bits(Vector256.Equals(low, delimiters), Vector256.Equals(high, delimiters));
            ulong lineEnd = 0;
            if ((Bits(Stops(low), Stops(high)) | (ulong)isQuoted) != 0)
            {
                ulong quotes = Bits(Where(low, '"'), Where(high, '"'));
                ulong lineEnds = Bits(Stops(low), Stops(high)) & ~quotes;
                lineEnd = lineEnds & (0 - lineEnds);
                ulong quoted = Between(quotes & (lineEnd - 1)) ^ (ulong)isQuoted;
                ends = (ends & ~quoted & (lineEnd - 1)) | lineEnd;
                isQuoted = (long)quoted >> 63;
            }

            // Four at a time, needed or not, so that the number of rounds is easier to predict.
            ref int next = ref Unsafe.Add(ref MemoryMarshal.GetReference(bounds), (uint)fields);
            fields += BitOperations.PopCount(ends);
            do
            {
                next = at + TakeLowest(ref ends);
                Unsafe.Add(ref next, 1) = at + TakeLowest(ref ends);
                Unsafe.Add(ref next, 2) = at + TakeLowest(ref ends);
                Unsafe.Add(ref next, 3) = at + TakeLowest(ref ends);
                next = ref Unsafe.Add(ref next, 4);
            }
            while (ends != 0);

            if (lineEnd != 0) return isQuoted == 0 ? fields - 1 : 0;
        }

        return 0;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static Vector512<byte> LastBlock(ReadOnlySpan<byte> rest)
    {
        Span<byte> block = stackalloc byte[Block];
        block.Fill((byte)'\n');
        rest.CopyTo(block);
        return Vector512.LoadUnsafe(ref block[0]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<byte> Stops(Vector256<byte> bytes) =>
        Where(bytes, '\n') | Where(bytes, '\r') | Where(bytes, '"');

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<byte> Where(Vector256<byte> bytes, char wanted) =>
        Vector256.Equals(bytes, Vector256.Create((byte)wanted));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Bits(Vector256<byte> low, Vector256<byte> high) =>
        low.ExtractMostSignificantBits() | ((ulong)high.ExtractMostSignificantBits() << 32);

    /// <summary>The places that have an odd number of quotes up to them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Between(ulong quotes)
    {
        if (quotes == 0) return 0;
        for (int reach = 1; reach < Block; reach *= 2) quotes ^= quotes << reach;
        return quotes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int TakeLowest(ref ulong bits)
    {
        int place = BitOperations.TrailingZeroCount(bits);
        bits &= bits - 1;
        return place;
    }
}
