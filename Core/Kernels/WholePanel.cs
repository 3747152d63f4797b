using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using static OrleansVif.Kernels.Lanes;
using static OrleansVif.Kernels.WholeLanes;

namespace OrleansVif.Kernels;

/// <summary>
/// Vectors rounded to 16 bits, whose products are exact in 32 and so the same on every CPU. Each stretch of a vector is
/// scaled to a length of 32,767, which bounds every sum. A product is good to about 1e-3 of the two lengths.
/// </summary>
internal sealed class WholePanel
{
    /// <summary>The numbers of vectors that it holds and multiplies must be multiples of this.</summary>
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
        Span<int> sums = stackalloc int[Multiple * Multiple];
        products[..(count * width)].Clear();
        for (int stretch = 0; stretch < _stretches; stretch++)
        {
            var ownUnits = _units.Span.Slice(stretch * _vectors, count);
            var otherUnits = other._units.Span.Slice((stretch * other._vectors) + first, width);
            Span<short> own = Stretch(stretch, 0), others = other.Stretch(stretch, first);
            for (int i = 0; i < count; i += Multiple)
            {
                for (int j = 0; j < width; j += Multiple)
                {
                    WholeProducts.FourByFour(ref own[i * _stride], ref others[j * _stride], _stride, _stretch, sums);
                    var units = Vector256.Create<double>(otherUnits[j..]);
                    for (int k = 0; k < Multiple; k++)
                    {
                        var row = products.Slice(((i + k) * width) + j, Multiple);
                        var whole = Vector256.Create(
                            (double)sums[k], sums[k + Multiple], sums[k + (2 * Multiple)], sums[k + (3 * Multiple)]);
                        (Vector256.Create<double>(row) + (whole * (units * ownUnits[i + k]))).CopyTo(row);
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

    private Span<short> Stretch(int stretch, int vector) =>
        Numbers<short>(_cells)[(((stretch * _vectors) + vector) * _stride)..];
}
