using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using static OrleansVif.Kernels.Lanes;

namespace OrleansVif.Kernels;

/// <summary>
/// The R factor of a tall matrix, by Householder reflections on a few rows at a time. Q is never formed.
/// </summary>
/// <param name="size">The number of columns.</param>
internal sealed class Householder(int size)
{
    /// <summary>The rows in one block: a reflection fills eight vector registers.</summary>
    public const int BlockRows = 8 * Width;

    /// <summary>The upper triangle, stored by row.</summary>
    public double[] R { get; } = new double[size * size];

    /// <summary>Folds a block of rows, stored by column, into <see cref="R"/>.</summary>
    [MethodImpl(Hot)]
    public void Absorb(Span<double> block)
    {
        for (int j = 0; j < size; j++)
        {
            var x = block.Slice(j * BlockRows, BlockRows);
            Vector512<double> x0 = Load(x, 0), x1 = Load(x, 8), x2 = Load(x, 16), x3 = Load(x, 24);
            Vector512<double> x4 = Load(x, 32), x5 = Load(x, 40), x6 = Load(x, 48), x7 = Load(x, 56);
            var front = (x0 * x0) + (x1 * x1) + ((x2 * x2) + (x3 * x3));
            var back = (x4 * x4) + (x5 * x5) + ((x6 * x6) + (x7 * x7));
            double squares = Total(front + back);
            if (squares < 1e-290) continue;

            var row = R.AsSpan(j * size, size);
            double diagonal = -Math.CopySign(Math.Sqrt((row[j] * row[j]) + squares), row[j]);
            double head = row[j] - diagonal, inverse = -1 / (diagonal * head);
            row[j] = diagonal;
            for (int l = j + 1; l < row.Length; l++)
            {
                var y = block.Slice(l * BlockRows, BlockRows);
                Vector512<double> y0 = Load(y, 0), y1 = Load(y, 8), y2 = Load(y, 16), y3 = Load(y, 24);
                Vector512<double> y4 = Load(y, 32), y5 = Load(y, 40), y6 = Load(y, 48), y7 = Load(y, 56);
                front = (x0 * y0) + (x1 * y1) + ((x2 * y2) + (x3 * y3));
                back = (x4 * y4) + (x5 * y5) + ((x6 * y6) + (x7 * y7));
                double dot = Total(front + back);
                double share = ((head * row[l]) + dot) * inverse;
                row[l] -= share * head;
                var f = All(share);
                Store(y, 0, y0 - (f * x0));
                Store(y, 8, y1 - (f * x1));
                Store(y, 16, y2 - (f * x2));
                Store(y, 24, y3 - (f * x3));
                Store(y, 32, y4 - (f * x4));
                Store(y, 40, y5 - (f * x5));
                Store(y, 48, y6 - (f * x6));
                Store(y, 56, y7 - (f * x7));
            }
        }
    }

    /// <summary>Folds in the triangle of other rows.</summary>
    public void Absorb(Householder other)
    {
        Span<double> block = new Vec(size * BlockRows);
        for (int start = 0; start < size; start += BlockRows)
        {
            block.Clear();
            for (int i = start; i < Math.Min(start + BlockRows, size); i++)
            {
                for (int j = i; j < size; j++) block[(j * BlockRows) + i - start] = other.R[(i * size) + j];
            }

            Absorb(block);
        }
    }
}
