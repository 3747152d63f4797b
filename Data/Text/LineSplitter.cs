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
        bounds[0] = start - 1;
        ref byte first = ref MemoryMarshal.GetReference(text);
        int lastAt = text.Length - Block, fields = 1;
        Span<byte> last = stackalloc byte[Block];
        long isQuoted = 0;
        for (int at = start; fields <= bounds.Length - Slack; at += Block)
        {
            ref byte block = ref at <= lastAt ? ref Unsafe.Add(ref first, (uint)at) : ref Pad(text[at..], last);
            ulong ends = Where(ref block, delimiter), lineEnd = 0;
            ulong quotes = Where(ref block, (byte)'"');
            ulong lineEnds = Where(ref block, (byte)'\n') | Where(ref block, (byte)'\r');
            if ((quotes | lineEnds | (ulong)isQuoted) != 0)
            {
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

    /// <summary>Copies the end of the text to a block that is filled up with line ends.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static ref byte Pad(ReadOnlySpan<byte> rest, Span<byte> block)
    {
        for (int i = 0; i < block.Length; i++) block[i] = i < rest.Length ? rest[i] : (byte)'\n';
        return ref block[0];
    }

    /// <summary>A bit for each place of a block that holds some byte.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Where(ref byte block, byte wanted)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            var all = Vector512.Equals(Vector512.LoadUnsafe(ref block), Vector512.Create(wanted));
            return all.ExtractMostSignificantBits();
        }

        var low = Vector256.Equals(Vector256.LoadUnsafe(ref block), Vector256.Create(wanted));
        var high = Vector256.Equals(Vector256.LoadUnsafe(ref block, Block / 2), Vector256.Create(wanted));
        return low.ExtractMostSignificantBits() | ((ulong)high.ExtractMostSignificantBits() << 32);
    }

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
