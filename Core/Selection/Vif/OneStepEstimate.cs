using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Scanning;

namespace OrleansVif.Selection;

/// <summary>
/// The paper's β⁰ = [(√V∘X)ᵀ(√V∘X)]⁻¹ (V∘X)ᵀ y, where each column of V holds the weights of that column's marginal fit.
/// It is no least-squares problem, so QR does not apply. A column's weights never change, so the Cholesky factor
/// grows by one column for each term.
/// </summary>
internal sealed class OneStepEstimate(CentredResponse response, Workbench bench)
{
    private const double Singular = 1e-12;

    private readonly List<double> _rightSide = [];
    private Vec[] _weighted = [];
    private Triangle _factor = new(Vec.Empty);

    public bool TryAdd(Vec column, MarginalFit fit)
    {
        int k = _weighted.Length;
        var weighted = new Vec(column.Length);
        var twice = bench.Spare(column.Length);
        VectorMath.SubtractScaled(response.Y, fit.Slope, column, twice);
        VectorMath.Rescale(twice, fit.Intercept, 1, twice);
        WeightKernels.HuberRoots(twice, Tuning.Huber * fit.Scale, twice);
        VectorMath.Multiply(column, twice, weighted);
        VectorMath.Multiply(weighted, twice, twice);

        double[] above = new double[k];
        VectorMath.Dots(weighted, _weighted, above);
        double length = VectorMath.Dot(weighted, weighted), left = length - _factor.SolveTransposed(above);
        if (!(left > Singular * length)) return false;

        var cells = Vec.Filled((k + 1) * (k + 1), 0);
        for (int i = 0; i < k; i++)
        {
            _factor.Cells.Span.Slice(i * k, k).CopyTo(cells.Span[(i * (k + 1))..]);
            cells[(i * (k + 1)) + k] = above[i];
        }

        cells.Span[^1] = Math.Sqrt(left);
        (_factor, _weighted) = (new Triangle(cells), [.. _weighted, weighted]);
        _rightSide.Add(VectorMath.Dot(twice, response.Y));
        return true;
    }

    public double[] Solve()
    {
        double[] beta = [.. _rightSide];
        _factor.SolveTransposed(beta);
        _factor.Solve(beta);
        return beta;
    }
}
