using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static OrleansVif.Data.Cells.PowersOfTen;
using Words = System.Runtime.Intrinsics.Vector512<ulong>;

namespace OrleansVif.Data.Cells;

/// <summary>
/// The steps of <see cref="DecimalFields"/> on eight fields at once, for numbers without an exponent. A field has one
/// lane in each of three vectors, which hold the top, the middle and the end of the 24 bytes that end with it.
/// </summary>
internal static class EightDecimals
{
    public const int Count = 8;

    /// <summary>The bytes that are read before the end of a field.</summary>
    private const int Reach = 32;

    private const ulong WindowBits = 192, EachByte = 0x0101_0101_0101_0101;

    public static bool IsSupported => Avx512BW.IsSupported && Avx512CD.IsSupported && Avx512DQ.IsSupported;

    /// <summary>
    /// As <see cref="DecimalFields.Parse"/>, but it leaves any last fields that are fewer than eight. It may overwrite
    /// values beyond those that it parses.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static int Parse(ReadOnlySpan<byte> text, ReadOnlySpan<int> bounds, byte mark, Span<double> values)
    {
        int count = values.Length / Count * Count;
        if (text.Length < Reach || count == 0) return 0;
        ref byte first = ref MemoryMarshal.GetReference(text);
        ref int bound = ref MemoryMarshal.GetReference(bounds[..(count + 1)]);
        ref ulong powers = ref Descending[Most];
        var marks = Vector512.Create((byte)(mark ^ '0'));
        var lastPlace = Vector256.Create((uint)(text.Length - Reach));
        if (!IsInReach(ref bound, lastPlace)) return 0;

        // Each round reads the next fields before it scales its own, so that fewer steps wait for each other.
        var next = Read(ref first, ref bound, marks);
        for (int parsed = 0; ; parsed += Count)
        {
            var figures = next;
            bound = ref Unsafe.Add(ref bound, Count);
            bool hasNext = parsed + Count < count && IsInReach(ref bound, lastPlace);
            if (hasNext) next = Read(ref first, ref bound, marks);
            uint good = Scale(figures, ref powers, out var numbers);
            numbers.StoreUnsafe(ref MemoryMarshal.GetReference(values), (uint)parsed);
            if (good != byte.MaxValue || !hasNext) return parsed + (int)uint.TrailingZeroCount(~good);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsInReach(ref int bound, Vector256<uint> lastPlace)
    {
        var places = Vector256.LoadUnsafe(ref bound, 1) - Vector256.Create(Reach);
        return Vector256.LessThanOrEqualAll(places.AsUInt32(), lastPlace);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Figures Read(ref byte text, ref int bound, Vector512<byte> marks)
    {
        var steps = Vector256.LoadUnsafe(ref bound, 1) - Vector256.LoadUnsafe(ref bound);
        var lengths = Avx512F.ConvertToVector512Int64(steps - Vector256<int>.One);
        Load(ref text, ref Unsafe.Add(ref bound, 1), out var top, out var middle, out var end);

        // Places count bits from the start of the window. A shift by 64 or more, or by less than 0, leaves nothing.
        var start = All(WindowBits) - (lengths.AsUInt64() << 3);
        var lead = Down(top, start) | Down(middle, start - All(64)) | Down(end, start - All(128));
        var minus = Vector512.Equals(lead & All(0xFF), All('-' ^ '0'));
        var isGood = Vector512.LessThan(start, All(WindowBits));
        start += minus & All(8);
        isGood &= Vector512.LessThan(start, All(WindowBits));
        top &= From(start, 0);
        middle &= From(start, 64);
        end &= From(start, 128);

        // The digits before the last mark move up into its place.
        var afterMark = After(top, marks);
        afterMark = Onwards(After(middle, marks), afterMark);
        afterMark = Onwards(After(end, marks), afterMark);
        var fraction = All(WindowBits) - afterMark;
        end = Vector512.ConditionalSelect(From(fraction, 128), end, (end << 8) | (middle >> 56));
        middle = Vector512.ConditionalSelect(From(fraction, 64), middle, (middle << 8) | (top >> 56));
        top = Vector512.ConditionalSelect(From(fraction, 0), top, top << 8);
        var largest = Vector512.Max(Vector512.Max(top.AsByte(), middle.AsByte()), end.AsByte());
        var excess = Avx512BW.SubtractSaturate(largest, Vector512.Create((byte)9)).AsUInt64();
        isGood &= Vector512.Equals(excess, Words.Zero) & Vector512.GreaterThan(afterMark, Words.Zero);

        top = Join(top);
        isGood &= Vector512.LessThan(top, All(1000));
        var whole = ((Times(top, All(100_000_000)) + Join(middle)) * All(100_000_000)) + Join(end);
        var decimals = (afterMark >> 3) & Vector512.GreaterThan(fraction, Words.Zero);
        return new Figures(whole, decimals, minus, isGood);
    }

    /// <summary>Loads eight windows, in which each digit has become its value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Load(ref byte text, ref int ends, out Words top, out Words middle, out Words end)
    {
        Words a = Two(ref text, ref ends, 0), b = Two(ref text, ref ends, 2);
        Words c = Two(ref text, ref ends, 4), d = Two(ref text, ref ends, 6);
        var upper = Vector512.Create(1UL, 5, 9, 13, 2, 6, 10, 14);
        var lower = Vector512.Create(3UL, 7, 11, 15, 0, 0, 0, 0);
        Words early = Avx512F.PermuteVar8x64x2(a, upper, b), late = Avx512F.PermuteVar8x64x2(c, upper, d);
        const byte FirstHalves = 0b01_00_01_00, SecondHalves = 0b11_10_11_10;
        var zeros = All('0' * EachByte);
        top = Avx512F.Shuffle4x128(early, late, FirstHalves) ^ zeros;
        middle = Avx512F.Shuffle4x128(early, late, SecondHalves) ^ zeros;
        early = Avx512F.PermuteVar8x64x2(a, lower, b);
        late = Avx512F.PermuteVar8x64x2(c, lower, d);
        end = Avx512F.Shuffle4x128(early, late, FirstHalves) ^ zeros;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Words Two(ref byte text, ref int ends, int field) => Avx512F.InsertVector256(
        Vector256.LoadUnsafe(ref text, (uint)Unsafe.Add(ref ends, field) - Reach).AsUInt64().ToVector512Unsafe(),
        Vector256.LoadUnsafe(ref text, (uint)Unsafe.Add(ref ends, field + 1) - Reach).AsUInt64(),
        1);

    /// <summary>Finds the nearest doubles, and gives a bit for each that is good and not too near a tie.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Scale(Figures figures, ref ulong powers, out Vector512<double> numbers)
    {
        Words whole = figures.Whole, decimals = figures.Decimals;
        var power = Vector512.ConditionalSelect(
            Vector512.LessThan(decimals, All(16)),
            Avx512F.PermuteVar8x64x2(Vector512.LoadUnsafe(ref powers), decimals, Vector512.LoadUnsafe(ref powers, 8)),
            Avx512F.PermuteVar8x64(Vector512.LoadUnsafe(ref powers, 16), decimals));
        var zeros = Avx512CD.LeadingZeroCount(whole);
        var product = UpperProduct(Avx512F.ShiftLeftLogicalVariable(whole, zeros), power);
        var carry = product >> 63;
        product = Down(product, carry);
        var isClear = Vector512.GreaterThan((product + All(Halfway + 1)) & All((2 * Halfway) - 2), Words.Zero);

        var exponent = ((All(Bias << 16) - Times(decimals, All(Log2Of10))) >> 16) + carry - zeros;
        var bits = (exponent << 52) + ((product + All(Halfway)) >> SpareBits);
        numbers = ((bits & Vector512.GreaterThan(whole, Words.Zero)) | (figures.IsNegative << 63)).AsDouble();
        return (uint)(figures.IsGood & isClear).ExtractMostSignificantBits();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Words UpperProduct(Words a, Words b)
    {
        var one = Times(a >> 32, b) + (Times(a, b) >> 32);
        var other = Times(a, b >> 32) + (one & All(uint.MaxValue));
        return Times(a >> 32, b >> 32) + (one >> 32) + (other >> 32);
    }

    /// <summary>The number that eight digits make.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Words Join(Words digits)
    {
        var pairs = Avx512BW.MultiplyAddAdjacent(digits.AsByte(), Vector512.Create((short)0x01_0A).AsSByte());
        var fours = Avx512BW.MultiplyAddAdjacent(pairs, Vector512.Create(0x0001_0064).AsInt16()).AsUInt64();
        return Times(fours, All(10_000)) + (fours >> 32);
    }

    /// <summary>The bits after the last mark of each word, or all 64.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Words After(Words words, Vector512<byte> marks) =>
        Avx512CD.LeadingZeroCount(Vector512.Equals(words.AsByte(), marks).AsUInt64());

    /// <summary>Counts on into the earlier words, where a word has no mark.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Words Onwards(Words bits, Words earlier) => bits + (earlier & Vector512.Equals(bits, All(64)));

    /// <summary>For the word at some offset in the window, its bits from a place on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Words From(Words place, ulong offset) =>
        Avx512F.ShiftLeftLogicalVariable(Words.AllBitsSet, Vector512.Max(place, All(offset)) - All(offset));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Words Down(Words words, Words bits) => Avx512F.ShiftRightLogicalVariable(words, bits);

    /// <summary>The products of the lower halves.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Words Times(Words a, Words b) => Avx512F.Multiply(a.AsUInt32(), b.AsUInt32());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Words All(ulong value) => Vector512.Create(value);

    /// <summary>In each lane that is good, the number ±whole ÷ 10^decimals.</summary>
    private readonly record struct Figures(Words Whole, Words Decimals, Words IsNegative, Words IsGood);
}
