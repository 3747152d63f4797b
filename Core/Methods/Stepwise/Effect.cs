using MathNet.Numerics;
using OrleansVif.Kernels;

namespace OrleansVif.Methods.Stepwise;

/// <summary>
/// What one term, or the levels of one factor, add to a fit. The coefficients are rotated and scaled so that under the
/// classical assumptions they are independent and have one variance.
/// </summary>
internal sealed class Effect
{
    /// <summary>
    /// The share of the degrees of freedom that kept the budget of false terms in simulations of 20 to 200 rows.
    /// </summary>
    private const double EffectiveFreedom = 0.7;

    private readonly GuardedFit _fit;

    /// <param name="fit">The fit.</param>
    /// <param name="terms">The places of the terms in it.</param>
    public Effect(GuardedFit fit, IEnumerable<int> terms)
    {
        _fit = fit;
        Columns = [.. terms.Where(term => !fit.IsRedundant(term)).Select(term => term + 1)];

        // With V = LLᵀ the block of (XᵀWX)⁻¹, the contrasts are the rows of L⁻¹.
        double[][] solved = Array.ConvertAll(Columns, SolveUnit);
        var block = new Vec(Size * Size);
        for (int a = 0; a < Size; a++)
        {
            for (int b = a; b < Size; b++) block[(a * Size) + b] = VectorMath.Dot(solved[a], solved[b]);
        }

        var factor = TriangularFactor.Cholesky(block);
        Contrasts = [.. Enumerable.Range(0, Size).Select(row => Contrast(factor, row))];
        Estimates = Array.ConvertAll(Contrasts, contrast => fit.Predict(contrast));
    }

    /// <summary>The columns of X that hold the terms, without redundant ones.</summary>
    public int[] Columns { get; }

    public int Size => Columns.Length;

    public double[][] Contrasts { get; }

    /// <summary>The value of each contrast.</summary>
    public double[] Estimates { get; }

    /// <summary>
    /// The classical Wald statistic. That of a factor is the root of its F. It is 0 for a redundant term.
    /// </summary>
    public double T
    {
        get
        {
            if (Size == 0) return 0;
            double length = Size == 1 ? Estimates[0] : Math.Sqrt(VectorMath.Dot(Estimates, Estimates) / Size);
            return length * _fit.Slope / _fit.Noise;
        }
    }

    /// <summary>
    /// Its p-value. With few rows a robust t has heavier tails than Student's, since its scale is less efficient. Fewer
    /// degrees of freedom make up for that.
    /// </summary>
    public double P => UpperTailOfF(T * T, Size, (_fit.Rows.Length - _fit.Terms.Length - 1) * EffectiveFreedom);

    /// <summary>The chance of an F statistic as large as this one.</summary>
    public static double UpperTailOfF(double f, double numerator, double denominator)
    {
        if (!(f > 0 && numerator > 0 && denominator > 0)) return 1;
        double x = denominator / (denominator + (numerator * f));
        return SpecialFunctions.BetaRegularized(denominator / 2, numerator / 2, x);
    }

    /// <summary>
    /// For each contrast, the part of the terms that the other terms leave. These are orthonormal under w.
    /// </summary>
    public Vec[] Basis()
    {
        var model = _fit.Projection;
        return Array.ConvertAll(
            Contrasts, contrast => VectorMath.Combine(model.Columns, model.R.SolveNormal(contrast)));
    }

    private double[] SolveUnit(int column)
    {
        double[] unit = new double[_fit.Terms.Length + 1];
        unit[column] = 1;
        _fit.Projection.R.SolveTransposed(unit);
        return unit;
    }

    private double[] Contrast(TriangularFactor factor, int row)
    {
        double[] weights = new double[Size];
        weights[row] = 1;
        factor.Solve(weights);
        double[] contrast = new double[_fit.Terms.Length + 1];
        for (int a = 0; a < Size; a++) contrast[Columns[a]] = weights[a];
        return contrast;
    }
}
