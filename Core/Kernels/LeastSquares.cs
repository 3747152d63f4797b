using System.Runtime.CompilerServices;

namespace OrleansVif.Kernels;

/// <summary>Weighted least squares by QR. A collinear column is set aside, not fatal.</summary>
internal static class LeastSquares
{
    /// <summary>A column is dependent when earlier ones leave less than this share of its length.</summary>
    private const double RankTolerance = 1e-9;

    /// <summary>Minimizes ‖roots∘(y − Xβ)‖, where <paramref name="roots"/> holds the square roots of the weights.</summary>
    public static (Triangle R, double[] Coefficients) Fit(ReadOnlySpan<Vec> columns, ReadOnlySpan<double> roots, ReadOnlySpan<double> y)
    {
        int size = columns.Length;
        bool[] dependent = new bool[size];
        double[] augmented = Factor(columns, dependent, roots, y);

        // The reflection of a dependent column points nowhere in particular, so factor again without it.
        for (int j = 0; j < size; j++)
        {
            double length = 0, diagonal = augmented[j * (size + 2)];
            for (int i = 0; i <= j; i++) length += augmented[(i * (size + 1)) + j] * augmented[(i * (size + 1)) + j];
            if (diagonal == 0 || Math.Abs(diagonal) > RankTolerance * Math.Sqrt(length)) continue;
            dependent[j] = true;
            augmented = Factor(columns, dependent, roots, y);
        }

        var cells = new Vec(size * size);
        double[] coefficients = new double[size];
        for (int i = 0; i < size; i++)
        {
            augmented.AsSpan(i * (size + 1), size).CopyTo(cells.Span[(i * size)..]);
            coefficients[i] = augmented[(i * (size + 1)) + size];
        }

        var r = new Triangle(cells);
        r.Solve(coefficients);
        return (r, coefficients);
    }

    /// <summary>The R factor of roots∘[X, y].</summary>
    [MethodImpl(Lanes.Hot)]
    private static double[] Factor(ReadOnlySpan<Vec> columns, bool[] skipped, ReadOnlySpan<double> roots, ReadOnlySpan<double> y)
    {
        const int Rows = Householder.BlockRows;
        int size = columns.Length + 1;
        double[] r = new double[size * size];
        Span<double> block = new Vec(size * Rows);
        for (int start = 0; start < y.Length; start += Rows)
        {
            var weights = roots.Slice(start, Math.Min(Rows, y.Length - start));
            if (start == 0 || weights.Length < Rows) block.Clear();
            for (int j = 0; j < columns.Length; j++)
            {
                if (!skipped[j]) VectorMath.Multiply(weights, columns[j].Span[start..], block[(j * Rows)..]);
            }

            VectorMath.Multiply(weights, y[start..], block[(columns.Length * Rows)..]);
            Householder.Absorb(r, size, block);
        }

        return r;
    }
}
