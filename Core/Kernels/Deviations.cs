using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static OrleansVif.Kernels.Lanes;

namespace OrleansVif.Kernels;

/// <summary>The values y − b·z, or |y − b·z − centre|, computed as they are read. They must not be NaN.</summary>
internal readonly ref struct Deviations
{
    private readonly ReadOnlySpan<double> _y;
    private readonly ReadOnlySpan<double> _z;
    private readonly double _slope;
    private readonly double _centre;
    private readonly bool _absolute;

    /// <summary>The values themselves.</summary>
    public Deviations(ReadOnlySpan<double> values)
        : this(values, 0, values)
    {
    }

    /// <summary>The values y − slope·z.</summary>
    public Deviations(ReadOnlySpan<double> y, double slope, ReadOnlySpan<double> z)
        : this(y, slope, z[..y.Length], 0, false)
    {
    }

    private Deviations(ReadOnlySpan<double> y, double slope, ReadOnlySpan<double> z, double centre, bool absolute)
    {
        _y = y;
        _z = z;
        _slope = slope;
        _centre = centre;
        _absolute = absolute;
    }

    public int Length => _y.Length;

    public double this[int i]
    {
        [MethodImpl(Inline)]
        get
        {
            double value = _y[i] - (_slope * _z[i]) - _centre;
            return _absolute ? Math.Abs(value) : value;
        }
    }

    /// <summary>The distances of the signed values from <paramref name="centre"/>.</summary>
    public Deviations From(double centre) => new(_y, _slope, _z, centre, true);

    [MethodImpl(Hot)]
    public double Mean()
    {
        ReadOnlySpan<double> y = _y, z = _z;
        Vector512<double> slope = All(_slope), centre = All(_centre), keep = KeptBits(), sums = default;
        int i = 0;
        for (; i <= y.Length - Width; i += Width) sums += (Load(y, i) - (slope * Load(z, i)) - centre) & keep;
        double sum = Total(sums);
        for (; i < y.Length; i++) sum += this[i];
        return sum / y.Length;
    }

    /// <summary>Counts the signed values that lie within <paramref name="radius"/> of a point.</summary>
    [MethodImpl(Hot)]
    public int CountAround(double point, double radius)
    {
        ReadOnlySpan<double> y = _y, z = _z;
        Vector512<double> slope = All(_slope), middle = All(point), reach = All(radius);
        int i = 0, count = 0;
        for (; i <= y.Length - Width; i += Width)
            count += Count(Vector512.LessThanOrEqual(Vector512.Abs(Load(y, i) - (slope * Load(z, i)) - middle), reach));
        for (; i < y.Length; i++) count += Math.Abs(this[i] - point) <= radius ? 1 : 0;
        return count;
    }

    /// <summary>Counts the values below <paramref name="low"/> and copies out those in [low, high].</summary>
    [MethodImpl(Hot)]
    public (int Below, int Inside) Gather(double low, double high, Span<double> inside)
    {
        ReadOnlySpan<double> y = _y, z = _z;
        inside = inside[..y.Length];
        Vector512<double> slope = All(_slope);
        Vector512<double> centre = All(_centre);
        Vector512<double> keep = KeptBits();
        Vector512<double> from = All(low);
        Vector512<double> to = All(high);
        int i = 0, notBelow = 0, count = 0;
        for (; i <= y.Length - Width; i += Width)
        {
            var values = (Load(y, i) - (slope * Load(z, i)) - centre) & keep;
            var reached = Vector512.GreaterThanOrEqual(values, from);
            var wanted = reached & Vector512.LessThanOrEqual(values, to);
            notBelow += Count(reached);
            if (Avx512F.IsSupported)
            {
                Store(inside, count, Avx512F.Compress(Vector512<double>.Zero, wanted, values));
                count += Count(wanted);
            }
            else
            {
                for (ulong lanes = wanted.ExtractMostSignificantBits(); lanes != 0; lanes &= lanes - 1)
                    inside[count++] = this[i + (int)ulong.TrailingZeroCount(lanes)];
            }
        }

        for (; i < y.Length; i++)
        {
            double value = this[i];
            notBelow += value >= low ? 1 : 0;
            inside[count] = value;
            count += (value >= low) & (value <= high) ? 1 : 0;
        }

        return (y.Length - notBelow, count);
    }

    /// <summary>
    /// Copies out the signed values whose distance from <paramref name="centre"/> is at most <paramref name="near"/>,
    /// or lies in [inner, outer]. It counts those of the others that are below the centre, and those that are nearer
    /// than inner.
    /// </summary>
    [MethodImpl(Hot)]
    public (int Below, int Between, int Inside) GatherRings(
        double centre, double near, double inner, double outer, Span<double> inside)
    {
        ReadOnlySpan<double> y = _y, z = _z;
        inside = inside[..y.Length];
        Vector512<double> slope = All(_slope);
        Vector512<double> middle = All(centre);
        Vector512<double> nears = All(near);
        Vector512<double> inners = All(inner);
        Vector512<double> outers = All(outer);
        int i = 0, below = 0, between = 0, count = 0;
        for (; i <= y.Length - Width; i += Width)
        {
            var values = Load(y, i) - (slope * Load(z, i));
            var distances = Vector512.Abs(values - middle);
            var gap = Vector512.GreaterThan(distances, nears) & Vector512.LessThan(distances, inners);
            var others = gap | Vector512.GreaterThan(distances, outers);
            below += Count(others & Vector512.LessThan(values, middle));
            between += Count(gap);
            count = Append(inside, count, values, ~others);
        }

        for (; i < y.Length; i++)
        {
            double value = this[i], distance = Math.Abs(value - centre);
            bool isBetween = distance > near && distance < inner;
            if (!isBetween && distance <= outer)
            {
                inside[count++] = value;
                continue;
            }

            if (value < centre) below++;
            if (isBetween) between++;
        }

        return (below, between, count);
    }

    /// <summary>
    /// Writes the wanted lanes after the first <paramref name="count"/> values, and returns the new count.
    /// </summary>
    [MethodImpl(Inline)]
    private static int Append(Span<double> list, int count, Vector512<double> values, Vector512<double> wanted)
    {
        if (Avx512F.IsSupported)
        {
            Store(list, count, Avx512F.Compress(Vector512<double>.Zero, wanted, values));
            return count + Count(wanted);
        }

        for (ulong lanes = wanted.ExtractMostSignificantBits(); lanes != 0; lanes &= lanes - 1)
            list[count++] = values[(int)ulong.TrailingZeroCount(lanes)];
        return count;
    }

    [MethodImpl(Inline)]
    private Vector512<double> KeptBits() => Vector512.Create(_absolute ? long.MaxValue : -1L).AsDouble();
}
