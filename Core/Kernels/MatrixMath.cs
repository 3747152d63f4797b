using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static OrleansVif.Kernels.Lanes;

namespace OrleansVif.Kernels;

/// <summary>
/// Products with many columns at once, which load each value once for several multiplications. NaN propagates.
/// </summary>
internal static class MatrixMath
{
    /// <summary>A tile holds this many vectors, one after the other, with room for this many rows each.</summary>
    public const int TileVectors = 4, TileRows = 512;

    /// <summary>
    /// Adds the products of a tile's vectors with the columns from row <paramref name="start"/> on. That of vector i
    /// and column j goes to <c>sums[i·stride + j]</c>, and does not depend on the other vectors or columns.
    /// </summary>
    [MethodImpl(Hot)]
    public static void AddProducts(
        ReadOnlySpan<double> tile, int rows, ReadOnlySpan<Vec> columns, int start, Span<double> sums, int stride)
    {
        ReadOnlySpan<double> w = tile[..rows], x = tile.Slice(TileRows, rows);
        ReadOnlySpan<double> y = tile.Slice(2 * TileRows, rows), z = tile.Slice(3 * TileRows, rows);
        for (int j = 0; j < columns.Length; j += 2)
        {
            bool isPair = j + 1 < columns.Length;
            ReadOnlySpan<double> a = columns[j].Span.Slice(start, rows);
            var b = isPair ? columns[j + 1].Span.Slice(start, rows) : a;
            Vector512<double> wa = default, xa = default, ya = default, za = default;
            Vector512<double> wb = default, xb = default, yb = default, zb = default;
            int i = 0;
            for (; i <= rows - Width; i += Width)
            {
                Vector512<double> ai = Load(a, i), bi = Load(b, i);
                Vector512<double> wi = Load(w, i), xi = Load(x, i), yi = Load(y, i), zi = Load(z, i);
                wa += wi * ai;
                xa += xi * ai;
                ya += yi * ai;
                za += zi * ai;
                wb += wi * bi;
                xb += xi * bi;
                yb += yi * bi;
                zb += zi * bi;
            }

            sums[j] += Finish(wa, w, a, i);
            sums[stride + j] += Finish(xa, x, a, i);
            sums[(2 * stride) + j] += Finish(ya, y, a, i);
            sums[(3 * stride) + j] += Finish(za, z, a, i);
            if (!isPair) return;
            sums[j + 1] += Finish(wb, w, b, i);
            sums[stride + j + 1] += Finish(xb, x, b, i);
            sums[(2 * stride) + j + 1] += Finish(yb, y, b, i);
            sums[(3 * stride) + j + 1] += Finish(zb, z, b, i);
        }
    }

    /// <summary>
    /// Xᵀ diag(weights) X, stored by row. Only its upper triangle holds. The weights may be negative.
    /// </summary>
    public static Vec CrossProducts(Vec[] columns, Vec weights) => CrossProducts(columns, weights, squared: false);

    /// <summary>The same, from the square roots of the weights.</summary>
    public static Vec CrossProductsOfWeighted(Vec[] columns, Vec sqrtWeights) =>
        CrossProducts(columns, sqrtWeights, squared: true);

    /// <summary>y −= Σ bⱼ·columnⱼ from row <paramref name="start"/> on, in the order of the columns.</summary>
    [MethodImpl(Hot)]
    public static void SubtractCombination(
        Span<double> y, ReadOnlySpan<double> b, ReadOnlySpan<Vec> columns, int start = 0)
    {
        int j = 0, n = y.Length;
        for (; j <= columns.Length - 4; j += 4)
        {
            ReadOnlySpan<double> p = columns[j].Span.Slice(start, n), q = columns[j + 1].Span.Slice(start, n);
            ReadOnlySpan<double> r = columns[j + 2].Span.Slice(start, n), s = columns[j + 3].Span.Slice(start, n);
            Vector512<double> bp = All(b[j]), bq = All(b[j + 1]), br = All(b[j + 2]), bs = All(b[j + 3]);
            int i = 0;
            for (; i <= n - Width; i += Width)
                Store(y, i, Load(y, i) - (bp * Load(p, i)) - (bq * Load(q, i)) - (br * Load(r, i)) - (bs * Load(s, i)));
            for (; i < n; i++) y[i] = y[i] - (b[j] * p[i]) - (b[j + 1] * q[i]) - (b[j + 2] * r[i]) - (b[j + 3] * s[i]);
        }

        for (; j < columns.Length; j++) VectorMath.SubtractScaled(y, b[j], columns[j].Span[start..], y);
    }

    [MethodImpl(Inline)]
    private static double Finish(Vector512<double> lanes, ReadOnlySpan<double> x, ReadOnlySpan<double> y, int from)
    {
        double sum = Total(lanes);
        for (int i = from; i < x.Length; i++) sum += x[i] * y[i];
        return sum;
    }

    private static Vec CrossProducts(Vec[] columns, Vec weights, bool squared)
    {
        int k = columns.Length;
        var parts = Segments.Map(weights.Length, Segment, Segments.LeastRowsFor(k));
        foreach (var part in parts.AsSpan(1)) VectorMath.SubtractScaled(parts[0], -1, part, parts[0]);
        return parts[0].Part(0, k * k);

        Vec Segment(int first, int rows)
        {
            var sums = Vec.Filled((k + TileVectors) * k, 0);
            Span<double> tile = Aligned(stackalloc double[((TileVectors + 1) * TileRows) + Width]);
            for (int start = first; start < first + rows; start += TileRows)
            {
                var w = weights.Span.Slice(start, Math.Min(TileRows, first + rows - start));
                if (squared) VectorMath.Multiply(w, w, tile[(TileVectors * TileRows)..]);
                var factors = squared ? tile.Slice(TileVectors * TileRows, w.Length) : w;
                for (int j = 0; j < k; j += TileVectors)
                {
                    for (int i = 0; i < Math.Min(TileVectors, k - j); i++)
                        VectorMath.Multiply(factors, columns[j + i].Span[start..], tile[(i * TileRows)..]);
                    AddProducts(tile, w.Length, columns.AsSpan(j), start, sums.Span[((j * k) + j)..], k);
                }
            }

            return sums;
        }
    }
}
