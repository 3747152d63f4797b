using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static OrleansVif.Kernels.Lanes;

namespace OrleansVif.Kernels;

/// <summary>The hat values of rows under one R factor. NaN propagates.</summary>
internal sealed class HatValues(TriangularFactor factor)
{
    /// <summary>The rows that are solved together. Two columns of them fill eight vector registers.</summary>
    private const int Rows = 4 * Width;

    private int Size { get; } = factor.Size;

    /// <summary>xᵀ(XᵀX)⁻¹x for every row x of some columns.</summary>
    public Vec Of(Vec[] columns)
    {
        var hat = new Vec(columns[0].Length);
        Segments.ForEach(
            hat.Length,
            (first, rows) => Solve(columns, first, hat.Span.Slice(first, rows)),
            Segments.LeastRowsFor(Size));
        return hat;
    }

    /// <summary>Forward substitution on stretches of the rows from <paramref name="first"/> on.</summary>
    [MethodImpl(Hot)]
    private void Solve(Vec[] columns, int first, Span<double> hat)
    {
        Span<double> solved = Vec.Filled((Size + 2) * Rows, 0);
        for (int start = 0; start < hat.Length; start += Rows)
        {
            int rows = Math.Min(Rows, hat.Length - start);
            for (int j = 0; j < Size; j++) columns[j].Span.Slice(first + start, rows).CopyTo(solved[(j * Rows)..]);
            var sums = solved.Slice((Size + 1) * Rows, Rows);
            sums.Clear();
            for (int j = 0; j < Size; j += 2)
            {
                SubtractEarlier(solved, j);
                var u = solved.Slice(j * Rows, Rows);
                AddSquares(u, j, sums);
                if (j + 1 == Size) break;
                var next = solved.Slice((j + 1) * Rows, Rows);
                VectorMath.SubtractScaled(next, factor.Cells[(j * Size) + j + 1], u, next);
                AddSquares(next, j + 1, sums);
            }

            sums[..rows].CopyTo(hat[start..]);
        }
    }

    /// <summary>Takes the solved columns out of column j and the next, which stay in registers meanwhile.</summary>
    [MethodImpl(Inline)]
    private void SubtractEarlier(Span<double> solved, int j)
    {
        var both = solved.Slice(j * Rows, 2 * Rows);
        Vector512<double> a0 = Load(both, 0), a1 = Load(both, 8), a2 = Load(both, 16), a3 = Load(both, 24);
        Vector512<double> b0 = Load(both, 32), b1 = Load(both, 40), b2 = Load(both, 48), b3 = Load(both, 56);
        ReadOnlySpan<double> r = factor.Cells;
        int next = Math.Min(j + 1, Size - 1);
        for (int i = 0; i < j; i++)
        {
            Vector512<double> a = All(r[(i * Size) + j]), b = All(r[(i * Size) + next]);
            Vector512<double> u0 = Load(solved, i * Rows), u1 = Load(solved, (i * Rows) + 8);
            Vector512<double> u2 = Load(solved, (i * Rows) + 16), u3 = Load(solved, (i * Rows) + 24);
            a0 -= a * u0;
            a1 -= a * u1;
            a2 -= a * u2;
            a3 -= a * u3;
            b0 -= b * u0;
            b1 -= b * u1;
            b2 -= b * u2;
            b3 -= b * u3;
        }

        Store(both, 0, a0);
        Store(both, 8, a1);
        Store(both, 16, a2);
        Store(both, 24, a3);
        Store(both, 32, b0);
        Store(both, 40, b1);
        Store(both, 48, b2);
        Store(both, 56, b3);
    }

    /// <summary>Finishes the solved column j, and adds its squares to the hat values.</summary>
    [MethodImpl(Inline)]
    private void AddSquares(Span<double> u, int j, Span<double> sums)
    {
        var inverse = All(factor.IsDependent(j) ? 0 : 1 / factor.Diagonal(j));
        for (int i = 0; i < Rows; i += Width)
        {
            var solved = Load(u, i) * inverse;
            Store(u, i, solved);
            Store(sums, i, Load(sums, i) + (solved * solved));
        }
    }
}
