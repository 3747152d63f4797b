using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static OrleansVif.Data.Cells.PowersOfTen;

namespace OrleansVif.Data.Cells;

/// <summary>
/// Parses the decimal numbers of a row straight from its bytes. A field's digits are converted in one vector, and no
/// branch depends on its sign or length, so the processor works on several fields at once. It gives the nearest double
/// or declines: <see cref="NumberFormat"/> remains the judge of all that is unusual.
/// </summary>
internal static class DecimalFields
{
    /// <summary>The longest field, in bytes.</summary>
    private const int Window = 32;

    /// <summary>The bytes that are read before the end of a field.</summary>
    private const int Reach = Window + 1;

    /// <summary>The fields that are taken one by one where none could be taken at once, as with exponents.</summary>
    private const int Stretch = 64;

    /// <summary>The window that starts at n has its last n bytes set.</summary>
    private static readonly byte[] Ramp = ListRamp();

    /// <summary>Parses fields such as 12, -0.5 and 1.5e-07, up to the first that it declines.</summary>
    /// <param name="text">Text in which ASCII stands for itself. Fields in its first 32 bytes may be declined.</param>
    /// <param name="bounds">The place before the first field, and then the place after each.</param>
    /// <param name="mark">The decimal mark.</param>
    /// <param name="values">Room for the numbers. Those beyond the parsed ones may be overwritten.</param>
    /// <returns>How many were parsed.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Parse(ReadOnlySpan<byte> text, ReadOnlySpan<int> bounds, byte mark, Span<double> values)
    {
        if (!EightDecimals.IsSupported || values.Length < EightDecimals.Count)
            return ParseEach(text, bounds, mark, values);

        int parsed = 0;
        while (parsed < values.Length)
        {
            int atOnce = EightDecimals.Parse(text, bounds[parsed..], mark, values[parsed..]);
            parsed += atOnce;
            int wanted = Math.Min(atOnce == 0 ? Stretch : 1, values.Length - parsed);
            int taken = ParseEach(text, bounds[parsed..], mark, values.Slice(parsed, wanted));
            parsed += taken;
            if (taken < wanted) break;
        }

        return parsed;
    }

    /// <summary>As <see cref="Parse"/>, one field after the other.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int ParseEach(ReadOnlySpan<byte> text, ReadOnlySpan<int> bounds, byte mark, Span<double> values)
    {
        if (text.Length < Reach) return 0;
        ref byte first = ref MemoryMarshal.GetReference(text);
        ref byte ramp = ref MemoryMarshal.GetArrayDataReference(Ramp);
        ref ulong powers = ref MemoryMarshal.GetArrayDataReference(Descending);
        ref int bound = ref MemoryMarshal.GetReference(bounds[..(values.Length + 1)]);
        var marks = Vector256.Create(mark);
        nuint lastEnd = (uint)(text.Length - Reach);
        int parsed = 0;
        for (; parsed < values.Length; parsed++, bound = ref Unsafe.Add(ref bound, 1))
        {
            nint end = Unsafe.Add(ref bound, 1), length = end - bound - 1;
            if ((nuint)(length - 1) >= Window || (nuint)(end - Reach) > lastEnd) break;
            nint minus = Unsafe.Add(ref first, end - length) == '-' ? 1 : 0;
            length -= minus;

            // The field is at the end of the window, so its last byte has the highest bit of each mask.
            var window = Vector256.LoadUnsafe(ref first, (nuint)(end - Window));
            uint field = (uint)(0xFFFF_FFFF_0000_0000 >> (int)length);
            uint markBits = Vector256.Equals(window, marks).ExtractMostSignificantBits() & field;
            uint otherBits = NonDigits(window) & field;
            int power = 0;
            if (otherBits != markBits)
            {
                int taken = ReadExponent(ref Unsafe.Add(ref first, end), otherBits, out power);
                (end, length) = (end - taken, length - taken);
                (markBits, otherBits) = (markBits << taken, otherBits << taken);
                if (otherBits != markBits || end < Reach) break;
                window = Vector256.LoadUnsafe(ref first, (nuint)(end - Window));
            }

            const uint LastByte = 1u << (Window - 1);
            if (length <= 0 || (markBits & ((markBits - 1) | LastByte)) != 0) break;

            // The digits before the mark move up into its place.
            int afterMark = BitOperations.LeadingZeroCount(markBits);
            var moved = Vector256.LoadUnsafe(ref first, (nuint)(end - Reach));
            var digits = Vector256.ConditionalSelect(Vector256.LoadUnsafe(ref ramp, (uint)afterMark), window, moved);
            digits &= Vector256.LoadUnsafe(ref ramp, (nuint)length - (uint)BitOperations.PopCount(markBits));
            power -= afterMark % Window;
            if (!TryJoin(digits & Vector256.Create((byte)0x0F), out ulong whole)) break;
            if (!TryScale(whole, power, ref powers, out ulong bits)) break;
            values[parsed] = BitConverter.UInt64BitsToDouble(bits | ((ulong)minus << 63));
        }

        return parsed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint NonDigits(Vector256<byte> window)
    {
        // The digits become the ten least signed bytes.
        var shifted = (window + Vector256.Create((byte)(128 - '0'))).AsSByte();
        var nine = Vector256.Create((sbyte)(sbyte.MinValue + 9));
        return Vector256.GreaterThan(shifted, nine).ExtractMostSignificantBits();
    }

    /// <summary>Reads an exponent of one to three digits, backwards from the end of a field.</summary>
    /// <returns>The bytes that it takes, or 0 if there is none.</returns>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ReadExponent(ref byte end, uint nonDigits, out int exponent)
    {
        exponent = 0;
        int digits = BitOperations.LeadingZeroCount(nonDigits);
        if (digits is 0 or > 3) return 0;
        int sign = Unsafe.Subtract(ref end, digits + 1);
        int minus = sign == '-' ? 1 : 0, plus = sign == '+' ? 1 : 0;
        int taken = digits + minus + plus + 1;
        if ((Unsafe.Subtract(ref end, taken) | 0x20) != 'e') return 0;

        var lastFour = MemoryMarshal.CreateReadOnlySpan(ref Unsafe.Subtract(ref end, 4), 4);
        int last = BinaryPrimitives.ReadInt32BigEndian(lastFour) & (0x0F0F0F >> (8 * (3 - digits)));
        exponent = (1 - (2 * minus)) * ((100 * (last >> 16)) + (10 * (byte)(last >> 8)) + (byte)last);
        return taken;
    }

    /// <summary>Joins digits into pairs, fours, eights and then a whole number, if that has at most 19.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryJoin(Vector256<byte> digits, out ulong whole)
    {
        Vector128<ulong> eights;
        if (Avx2.IsSupported)
        {
            var pairs = Avx2.MultiplyAddAdjacent(digits, Vector256.Create((short)0x01_0A).AsSByte());
            var fours = Avx2.MultiplyAddAdjacent(pairs, Vector256.Create(0x0001_0064).AsInt16());
            var packed = Sse2.PackSignedSaturate(fours.GetLower(), fours.GetUpper());
            eights = Sse2.MultiplyAddAdjacent(packed, Vector128.Create(0x0001_2710).AsInt16()).AsUInt64();
        }
        else
        {
            var packed = Vector128.Narrow(Fours(digits.GetLower()), Fours(digits.GetUpper())).AsUInt32();
            eights = (((packed & Vector128.Create(0xFFFFu)) * 10_000) + (packed >> 16)).AsUInt64();
        }

        ulong high = BitOperations.RotateLeft(eights[0], 32), low = eights[1];
        whole = (high * 10_000_000_000_000_000) + ((uint)low * 100_000_000UL) + (low >> 32);
        return high < 1000;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<uint> Fours(Vector128<byte> digits)
    {
        var pairs = (digits.AsUInt16() * ((10 << 8) + 1)) >> 8;
        return (pairs.AsUInt32() * ((100 << 16) + 1)) >> 16;
    }

    /// <summary>The bits of the double nearest to whole × 10^power, unless that is too near a tie.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool TryScale(ulong whole, int power, ref ulong powers, out ulong bits)
    {
        bits = 0;
        uint place = (uint)(Most - power);
        if (place > Most - Least) return false;
        int zeros = BitOperations.LeadingZeroCount(whole);
        ulong product = Math.BigMul(whole << zeros, Unsafe.Add(ref powers, place), out _);
        int carry = (int)(product >> 63);
        product >>= carry;

        // The mantissa's leading one adds to the exponent, and so does a rounding that overflows.
        int exponent = Bias + ((Log2Of10 * power) >> 16) + carry - zeros;
        bits = ((ulong)exponent << 52) + ((product + Halfway) >> SpareBits);
        ulong unlessZero = (ulong)(-(long)product >> 63);
        bits &= unlessZero;
        return ((product + 1 - Halfway) & ((2 * Halfway) - 2)) != 0;
    }

    private static byte[] ListRamp()
    {
        byte[] ramp = new byte[2 * Window];
        for (int i = Window; i < ramp.Length; i++) ramp[i] = byte.MaxValue;
        return ramp;
    }
}
