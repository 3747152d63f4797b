using OrleansVif.Kernels;
using OrleansVif.Robust;

namespace OrleansVif.Methods.Vif;

/// <summary>
/// The paper's β⁰ = [(√V∘X)ᵀ(√V∘X)]⁻¹ (V∘X)ᵀ y, where each column of V holds the weights of that column's marginal fit.
/// It is no least-squares problem, so QR does not apply. A column's weights never change, so the Cholesky factor
/// grows by one column for each term. The weights are computed anew when needed, since keeping them would double the
/// model's memory.
/// </summary>
internal sealed class OneStepEstimate(CentredResponse response)
{
    private const double Singular = 1e-12;

    private readonly List<double> _rightSide = [];
    private readonly List<Term> _terms = [];
    private TriangularFactor _factor = new(Vec.Empty);

    public bool TryAdd(Vec column, MarginalFit fit)
    {
        int k = _terms.Count;
        double[] above = new double[k];
        double[][] parts = Segments.Map(column.Length, (first, rows) => Products(column, fit, first, first + rows));
        foreach (double[] part in parts) VectorMath.SubtractScaled(above, -1, part, above);

        double cutoff = Tuning.Huber * fit.Scale;
        var sums = WeightKernels.HuberEquations(response.Y, column, fit.Intercept, fit.Slope, cutoff, newton: false);
        double length = sums.HZZ;
        double left = length - _factor.SolveTransposed(above);
        if (!(left > Singular * length)) return false;

        var cells = Vec.Filled((k + 1) * (k + 1), 0);
        for (int i = 0; i < k; i++)
        {
            _factor.Cells.Span.Slice(i * k, k).CopyTo(cells.Span[(i * (k + 1))..]);
            cells[(i * (k + 1)) + k] = above[i];
        }

        cells.Span[^1] = Math.Sqrt(left);
        _factor = new TriangularFactor(cells);
        _terms.Add(new Term(column, fit));

        // Σ w·x·y, where y = r + a + b·x and w·r = ψ.
        _rightSide.Add(sums.PsiZ + (fit.Intercept * sums.HZ) + (fit.Slope * sums.HZZ));
        return true;
    }

    public double[] Solve()
    {
        double[] beta = [.. _rightSide];
        _factor.SolveTransposed(beta);
        _factor.Solve(beta);
        return beta;
    }

    /// <summary>The products of a new column of √V∘X with the others, over some rows.</summary>
    private double[] Products(Vec column, MarginalFit fit, int first, int end)
    {
        double[] products = new double[_terms.Count];
        Span<double> weighted = stackalloc double[VectorMath.Stretch], other = stackalloc double[VectorMath.Stretch];
        for (int start = first; start < end; start += VectorMath.Stretch)
        {
            var y = response.Y.Span[start..Math.Min(start + VectorMath.Stretch, end)];
            fit.Weigh(column.Span[start..], y, weighted);
            for (int j = 0; j < products.Length; j++)
            {
                _terms[j].Fit.Weigh(_terms[j].Column.Span[start..], y, other);
                products[j] += VectorMath.Dot(weighted[..y.Length], other);
            }
        }

        return products;
    }

    private sealed record Term(Vec Column, MarginalFit Fit);
}
