using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static OrleansVif.Kernels.Lanes;

namespace OrleansVif.Kernels;

/// <summary>
/// What the kernels on whole numbers share. Their sums are exact, so they take the hardware's own width, and which
/// products meet in a lane does not matter.
/// </summary>
internal static class WholeLanes
{
    /// <summary>The bytes of the widest vector. Operands are padded with zeros to a multiple of it.</summary>
    public const int MostBytes = 64;

    private static bool HasAvx2 => Avx2.IsSupported && Vector<byte>.Count == Vector256<byte>.Count;

    private static bool HasSsse3 => Ssse3.IsSupported && Vector<byte>.Count == Vector128<byte>.Count;

    public static int Padded(int length, int multiple) => (length + multiple - 1) / multiple * multiple;

    /// <summary>Loads a vector with no bounds check.</summary>
    [MethodImpl(Inline)]
    public static Vector<T> At<T>(ref T first, nint index) => Vector.LoadUnsafe(ref Unsafe.Add(ref first, index));

    /// <summary>Multiplies the lanes, and adds the products in pairs.</summary>
    [MethodImpl(Inline)]
    public static Vector<int> MultiplyPairs(Vector<short> x, Vector<short> y)
    {
        if (HasAvx2) return Avx2.MultiplyAddAdjacent(x.AsVector256(), y.AsVector256()).AsVector();
        if (HasSsse3) return Sse2.MultiplyAddAdjacent(x.AsVector128(), y.AsVector128()).AsVector();
        return (Vector.WidenLower(x) * Vector.WidenLower(y)) + (Vector.WidenUpper(x) * Vector.WidenUpper(y));
    }

    /// <summary>The same for bytes. <paramref name="x"/> must be below 128.</summary>
    [MethodImpl(Inline)]
    public static Vector<short> MultiplyPairs(Vector<byte> x, Vector<sbyte> y)
    {
        if (HasAvx2) return Avx2.MultiplyAddAdjacent(x.AsVector256(), y.AsVector256()).AsVector();
        if (HasSsse3) return Ssse3.MultiplyAddAdjacent(x.AsVector128(), y.AsVector128()).AsVector();
        var small = Vector.AsVectorSByte(x);
        return (Vector.WidenLower(small) * Vector.WidenLower(y)) + (Vector.WidenUpper(small) * Vector.WidenUpper(y));
    }

    /// <summary>Sixteen entries, as <see cref="LookUp"/> needs them.</summary>
    [MethodImpl(Inline)]
    public static Vector<byte> LookUpTable(Vector128<byte> entries) =>
        HasAvx2 ? Vector256.Create(entries, entries).AsVector() : entries.AsVector();

    /// <summary>The entry of each index, which must be below 16.</summary>
    [MethodImpl(Inline)]
    public static Vector<byte> LookUp(Vector<byte> table, Vector<byte> indexes)
    {
        // A call in any branch would make the JIT keep the result on the stack.
        if (HasAvx2) return Avx2.Shuffle(table.AsVector256(), indexes.AsVector256()).AsVector();
        if (Vector<byte>.Count == Vector128<byte>.Count)
            return Vector128.ShuffleNative(table.AsVector128(), indexes.AsVector128()).AsVector();
        return Vector512.Shuffle(table.AsVector512(), indexes.AsVector512()).AsVector();
    }

    /// <summary>The sum of the lanes, which may be too large for one.</summary>
    [MethodImpl(Inline)]
    public static long WideSum(Vector<int> lanes) => Vector.Sum(Vector.WidenLower(lanes) + Vector.WidenUpper(lanes));

    /// <summary>Writes the sum of the lanes of each of four vectors.</summary>
    [MethodImpl(Inline)]
    public static void SumEach(Vector<int> a, Vector<int> b, Vector<int> c, Vector<int> d, Span<int> sums)
    {
        if (HasAvx2)
        {
            SumEach(a.AsVector256(), b.AsVector256(), c.AsVector256(), d.AsVector256(), sums);
            return;
        }

        Vector128.Create(Vector.Sum(a), Vector.Sum(b), Vector.Sum(c), Vector.Sum(d)).CopyTo(sums);
    }

    /// <summary>The same where the CPU has AVX2.</summary>
    [MethodImpl(Inline)]
    public static void SumEach(Vector256<int> a, Vector256<int> b, Vector256<int> c, Vector256<int> d, Span<int> sums)
    {
        var halves = Avx2.HorizontalAdd(Avx2.HorizontalAdd(a, b), Avx2.HorizontalAdd(c, d));
        (halves.GetLower() + halves.GetUpper()).CopyTo(sums);
    }

    /// <summary>Room for some whole numbers that starts on a cache line, and holds zeros.</summary>
    public static Vec Room(long bytes)
    {
        var room = new Vec((int)((bytes + sizeof(double) - 1) / sizeof(double)));
        room.Span.Clear();
        return room;
    }

    public static Span<T> Numbers<T>(Vec room)
        where T : unmanaged => MemoryMarshal.Cast<double, T>(room.Span);

}
