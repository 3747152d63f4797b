using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Scanning;
using OrleansVif.Terms;

namespace OrleansVif.Methods.Lasso;

/// <summary>
/// The largest |zᵀr| of a standardized candidate over the residuals of several lasso problems. NaN for a constant term.
/// </summary>
internal sealed class GradientQuestion(Vec[] residuals) : Question<double>
{
    public static readonly QuestionKind Kind = new("gradient", packed => new GradientQuestion(packed.Vectors));

    public override PackedQuestion Pack() => new(Kind.Name, [], residuals);

    [MethodImpl(Lanes.Hot)]
    public override double Answer(DesignMatrix matrix, int candidate, TermReader reader)
    {
        if (reader.Standardize(matrix, candidate, out var z).IsConstant) return double.NaN;
        var products = reader.Small(residuals.Length);
        VectorMath.Dots(z, residuals, products);
        double largest = 0;
        foreach (double product in products) largest = Math.Max(largest, Math.Abs(product));
        return largest;
    }
}
