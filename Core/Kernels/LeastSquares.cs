using System.Runtime.CompilerServices;

namespace OrleansVif.Kernels;

/// <summary>A way to minimize ‖sqrtWeights∘(y − Xβ)‖.</summary>
internal delegate (TriangularFactor R, double[] Coefficients) LeastSquaresSolver(Vec[] columns, Vec sqrtWeights, Vec y);

/// <summary>Weighted least squares. A collinear column is set aside, not fatal.</summary>
internal static class LeastSquares
{
    /// <summary>A column is dependent when earlier ones leave less than this share of its length.</summary>
    private const double RankTolerance = 1e-9;

    /// <summary>
    /// The normal equations lose about six digits where earlier columns leave this share of a column's squares.
    /// </summary>
    private const double WellSeparated = 1e-6;

    private const int Rows = Householder.BlockRows;

    /// <summary>
    /// Minimizes ‖sqrtWeights∘(y − Xβ)‖ by QR.
    /// </summary>
    public static (TriangularFactor R, double[] Coefficients) Fit(Vec[] columns, Vec sqrtWeights, Vec y)
    {
        int size = columns.Length;
        bool[] dependent = new bool[size + 1];
        double[] augmented = Factor(columns, dependent, sqrtWeights, y);

        // The reflection of a dependent column points nowhere in particular, so factor again without it.
        for (int j = 0; j < size; j++)
        {
            double length = 0, diagonal = augmented[j * (size + 2)];
            for (int i = 0; i <= j; i++) length += augmented[(i * (size + 1)) + j] * augmented[(i * (size + 1)) + j];
            if (diagonal == 0 || Math.Abs(diagonal) > RankTolerance * Math.Sqrt(length)) continue;
            dependent[j] = true;
            augmented = Factor(columns, dependent, sqrtWeights, y);
        }

        var cells = new Vec(size * size);
        double[] coefficients = new double[size];
        for (int i = 0; i < size; i++)
        {
            augmented.AsSpan(i * (size + 1), size).CopyTo(cells.Span[(i * size)..]);
            coefficients[i] = augmented[(i * (size + 1)) + size];
        }

        var r = new TriangularFactor(cells);
        r.Solve(coefficients);
        return (r, coefficients);
    }

    /// <summary>
    /// The same in a fraction of the time, by the normal equations, for columns of a moderate size. Where those would
    /// lose digits that matter, it falls back on QR.
    /// </summary>
    public static (TriangularFactor R, double[] Coefficients) FitQuickly(Vec[] columns, Vec sqrtWeights, Vec y)
    {
        int size = columns.Length;
        var products = MatrixMath.CrossProductsOfWeighted([.. columns, y], sqrtWeights).Span;
        var cells = new Vec(size * size);
        double[] withResponse = new double[size];
        for (int i = 0; i < size; i++)
        {
            products.Slice(i * (size + 1), size).CopyTo(cells.Span[(i * size)..]);
            withResponse[i] = products[(i * (size + 1)) + size];
        }

        var r = TriangularFactor.Cholesky(cells);
        for (int j = 0; j < size; j++)
        {
            double left = r.Diagonal(j) * r.Diagonal(j);
            if (!(left >= WellSeparated * products[j * (size + 2)])) return Fit(columns, sqrtWeights, y);
        }

        return (r, r.SolveNormal(withResponse));
    }

    /// <summary>
    /// The R factor of sqrtWeights∘[X, y]. That of several segments is the R factor of their triangles, stacked.
    /// </summary>
    private static double[] Factor(Vec[] columns, bool[] skipped, Vec sqrtWeights, Vec y)
    {
        var parts = Segments.Map(
            y.Length,
            (first, rows) => Factor([.. columns, y], skipped, sqrtWeights.Span.Slice(first, rows), first),
            Segments.LeastRowsFor(columns.Length + 1));
        foreach (var part in parts.AsSpan(1)) parts[0].Absorb(part);
        return parts[0].R;
    }

    [MethodImpl(Lanes.Hot)]
    private static Householder Factor(Vec[] columns, bool[] skipped, ReadOnlySpan<double> sqrtWeights, int first)
    {
        var factor = new Householder(columns.Length);
        Span<double> block = new Vec(columns.Length * Rows);
        for (int start = 0; start < sqrtWeights.Length; start += Rows)
        {
            var weights = sqrtWeights.Slice(start, Math.Min(Rows, sqrtWeights.Length - start));
            if (start == 0 || weights.Length < Rows) block.Clear();
            for (int j = 0; j < columns.Length; j++)
            {
                if (!skipped[j]) VectorMath.Multiply(weights, columns[j].Span[(first + start)..], block[(j * Rows)..]);
            }

            factor.Absorb(block);
        }

        return factor;
    }
}
