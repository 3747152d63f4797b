using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static OrleansVif.Kernels.Lanes;
using static OrleansVif.Kernels.WholeLanes;

namespace OrleansVif.Kernels;

/// <summary>
/// Vectors rounded to 16 bits, whose products are exact in 32 and so the same on every CPU. Each stretch of a vector is
/// scaled to a length of 32,767, which bounds every sum. A product is good to about 1e-3 of the two lengths.
/// </summary>
internal sealed class WholePanel
{
    /// <summary>The number of vectors must be a multiple of this.</summary>
    public const int Multiple = 4;

    /// <summary>Four stretches of this many rows stay in the first cache.</summary>
    private const int LongestStretch = 2048;

    private const int ValuesPerLine = MostBytes / sizeof(short);

    private readonly Vec _cells, _units;
    private readonly int _vectors, _stretches, _stretch, _stride;

    /// <param name="room">At least <see cref="Size"/> values of memory.</param>
    /// <param name="vectors">The number of vectors.</param>
    /// <param name="rows">Their length.</param>
    public WholePanel(Vec room, int vectors, int rows)
    {
        _vectors = vectors;
        (_stretches, _stretch, _stride) = Layout(rows);
        int cells = vectors * _stretches * _stride * sizeof(short) / sizeof(double);
        _cells = room.Part(0, cells);
        _units = room.Part(cells, vectors * _stretches);
    }

    /// <summary>The memory of a panel, in doubles.</summary>
    public static int Size(int vectors, int rows)
    {
        var (stretches, _, stride) = Layout(rows);
        return Vec.Padded(vectors * stretches * ((stride * sizeof(short) / sizeof(double)) + 1));
    }

    /// <summary>Stores finite values as one of the vectors.</summary>
    [MethodImpl(Hot)]
    public void Set(int vector, ReadOnlySpan<double> values)
    {
        for (int stretch = 0; stretch < _stretches; stretch++)
        {
            var part = values[(stretch * _stretch)..Math.Min((stretch + 1) * _stretch, values.Length)];
            double unit = Math.Sqrt(VectorMath.Dot(part, part)) / short.MaxValue;
            if (!double.IsNormal(unit)) unit = 0;
            _units[(stretch * _vectors) + vector] = unit;
            Round(part, unit > 0 ? 1 / unit : 0, Stretch(stretch, vector)[.._stretch]);
        }
    }

    /// <summary>Makes one of the vectors 0.</summary>
    public void Clear(int vector)
    {
        for (int stretch = 0; stretch < _stretches; stretch++) _units[(stretch * _vectors) + vector] = 0;
    }

    /// <summary>Multiplies the first vectors of this panel with some of another.</summary>
    /// <param name="count">How many of this one's.</param>
    /// <param name="other">The other panel.</param>
    /// <param name="first">The first of its vectors.</param>
    /// <param name="width">How many of them. They should fit in the second cache.</param>
    /// <param name="products">The results, a row for each vector of this panel.</param>
    [MethodImpl(Hot)]
    public void Multiply(int count, WholePanel other, int first, int width, Span<double> products)
    {
        Span<int> sums = stackalloc int[2 * Multiple];
        products[..(count * width)].Clear();
        for (int stretch = 0; stretch < _stretches; stretch++)
        {
            var ownUnits = _units.Span.Slice(stretch * _vectors, count);
            var otherUnits = other._units.Span.Slice((stretch * other._vectors) + first, width);
            Span<short> own = Stretch(stretch, 0), others = other.Stretch(stretch, first);
            for (int i = 0; i < count; i += Multiple)
            {
                for (int j = 0; j < width; j += 2)
                {
                    FourByTwo(ref own[i * _stride], ref others[j * _stride], _stride, _stretch, sums);
                    for (int k = 0; k < Multiple; k++)
                    {
                        products[((i + k) * width) + j] += sums[2 * k] * (ownUnits[i + k] * otherUnits[j]);
                        products[((i + k) * width) + j + 1] +=
                            sums[(2 * k) + 1] * (ownUnits[i + k] * otherUnits[j + 1]);
                    }
                }
            }
        }
    }

    /// <summary>The stride is an odd number of cache lines, so that vectors do not compete for the same sets.</summary>
    private static (int Stretches, int Stretch, int Stride) Layout(int rows)
    {
        int stretches = (rows + LongestStretch - 1) / LongestStretch;
        int stretch = Padded((rows + stretches - 1) / stretches, ValuesPerLine);
        return ((rows + stretch - 1) / stretch, stretch, stretch | ValuesPerLine);
    }

    [MethodImpl(Hot)]
    private static void Round(ReadOnlySpan<double> values, double factor, Span<short> rounded)
    {
        int width = Vector<double>.Count, i = 0;
        ref double x = ref MemoryMarshal.GetReference(values);
        for (; i + (4 * width) <= values.Length; i += 4 * width)
        {
            var low = Vector.Narrow(At(ref x, i) * factor, At(ref x, i + width) * factor);
            var high = Vector.Narrow(At(ref x, i + (2 * width)) * factor, At(ref x, i + (3 * width)) * factor);
            Vector.Narrow(Whole(low), Whole(high)).CopyTo(rounded[i..]);
        }

        for (; i < values.Length; i++) rounded[i] = (short)MathF.Round((float)(values[i] * factor));
        rounded[i..].Clear();

        static Vector<int> Whole(Vector<float> lanes) => Vector.ConvertToInt32Native(Vector.Round(lanes));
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

        SumEach(ax, ay, bx, by, sums);
        SumEach(cx, cy, dx, dy, sums[4..]);
    }

    private Span<short> Stretch(int stretch, int vector) =>
        Numbers<short>(_cells)[(((stretch * _vectors) + vector) * _stride)..];
}
