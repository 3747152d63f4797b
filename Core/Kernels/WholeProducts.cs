using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static OrleansVif.Kernels.Lanes;
using static OrleansVif.Kernels.WholeLanes;

namespace OrleansVif.Kernels;

/// <summary>Exact products of vectors of 16-bit numbers, as many at once as the registers hold.</summary>
internal static class WholeProducts
{
    /// <summary>Multiplies four vectors with four others.</summary>
    /// <param name="a">The start of the first four.</param>
    /// <param name="x">The start of the others.</param>
    /// <param name="stride">The distance from a vector to the next.</param>
    /// <param name="length">Their length, which fills whole cache lines.</param>
    /// <param name="sums">The sixteen results: four for each of the others.</param>
    [MethodImpl(Inline)]
    public static void FourByFour(ref short a, ref short x, nint stride, nint length, Span<int> sums)
    {
        if (Avx512BW.IsSupported)
        {
            WideFourByFour(ref a, ref x, stride, length, sums);
            return;
        }

        FourByTwo(ref a, ref x, stride, length, sums);
        FourByTwo(ref a, ref Unsafe.Add(ref x, 2 * stride), stride, length, sums[8..]);
    }

    [MethodImpl(Hot | MethodImplOptions.NoInlining)]
    private static void FourByTwo(ref short a, ref short x, nint stride, nint length, Span<int> sums)
    {
        ref short b = ref Unsafe.Add(ref a, stride), c = ref Unsafe.Add(ref b, stride);
        ref short d = ref Unsafe.Add(ref c, stride), y = ref Unsafe.Add(ref x, stride);
        Vector<int> ax = default, ay = default, bx = default, by = default;
        Vector<int> cx = default, cy = default, dx = default, dy = default;
        for (nint i = 0; i < length; i += Vector<short>.Count)
        {
            Vector<short> first = At(ref x, i), second = At(ref y, i), own = At(ref a, i);
            ax += MultiplyPairs(own, first);
            ay += MultiplyPairs(own, second);
            own = At(ref b, i);
            bx += MultiplyPairs(own, first);
            by += MultiplyPairs(own, second);
            own = At(ref c, i);
            cx += MultiplyPairs(own, first);
            cy += MultiplyPairs(own, second);
            own = At(ref d, i);
            dx += MultiplyPairs(own, first);
            dy += MultiplyPairs(own, second);
        }

        SumEach(ax, bx, cx, dx, sums);
        SumEach(ay, by, cy, dy, sums[4..]);
    }

    [MethodImpl(Hot | MethodImplOptions.NoInlining)]
    private static void WideFourByFour(ref short first, ref short other, nint stride, nint length, Span<int> sums)
    {
        Four w = default, x = default, y = default, z = default;
        for (nint i = 0; i < length; i += Vector512<short>.Count)
        {
            Vector512<short> a = Line(ref first, i), b = Line(ref first, i + stride);
            Vector512<short> c = Line(ref first, i + (2 * stride)), d = Line(ref first, i + (3 * stride));
            w.Add(a, b, c, d, Line(ref other, i));
            x.Add(a, b, c, d, Line(ref other, i + stride));
            y.Add(a, b, c, d, Line(ref other, i + (2 * stride)));
            z.Add(a, b, c, d, Line(ref other, i + (3 * stride)));
        }

        w.Sum(sums);
        x.Sum(sums[4..]);
        y.Sum(sums[8..]);
        z.Sum(sums[12..]);
    }

    [MethodImpl(Inline)]
    private static Vector512<short> Line(ref short first, nint index) => Vector512.LoadUnsafe(ref first, (nuint)index);

    /// <summary>The running products of four vectors with one.</summary>
    private struct Four
    {
        private Vector512<int> _a, _b, _c, _d;

        [MethodImpl(Inline)]
        public void Add(
            Vector512<short> a, Vector512<short> b, Vector512<short> c, Vector512<short> d, Vector512<short> other)
        {
            _a += Avx512BW.MultiplyAddAdjacent(a, other);
            _b += Avx512BW.MultiplyAddAdjacent(b, other);
            _c += Avx512BW.MultiplyAddAdjacent(c, other);
            _d += Avx512BW.MultiplyAddAdjacent(d, other);
        }

        [MethodImpl(Inline)]
        public readonly void Sum(Span<int> sums) => SumEach(Fold(_a), Fold(_b), Fold(_c), Fold(_d), sums);

        [MethodImpl(Inline)]
        private static Vector256<int> Fold(Vector512<int> lanes) => lanes.GetLower() + lanes.GetUpper();
    }
}
