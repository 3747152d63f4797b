using OrleansVif.Kernels;
using OrleansVif.Robust;

namespace OrleansVif.Refitting;

/// <summary>The standard errors of one fit.</summary>
/// <param name="columns">The number of its coefficients.</param>
/// <param name="freedom">The degrees of freedom of its t statistics.</param>
internal abstract class CoefficientErrors(int columns, double freedom)
{
    public double Freedom => freedom;

    /// <summary>The columns whose estimates have no standard error, since they would be infinite.</summary>
    public int[] Withheld { get; init; } = [];

    /// <summary>The standard error of cᵀβ, or null if the data cannot give one.</summary>
    public abstract double? Of(double[] contrast);

    public double? Of(int column) => Withheld.Contains(column) ? null : Of(Unit(column));

    protected double[] Unit(int column)
    {
        double[] unit = new double[columns];
        unit[column] = 1;
        return unit;
    }
}

/// <summary>The standard errors of R's <c>lm</c> and <c>MASS::rlm</c>: one multiple of √diag (XᵀX)⁻¹.</summary>
internal sealed class ClassicErrors(TriangularFactor r, double noise, int freedom) : CoefficientErrors(r.Size, freedom)
{
    /// <summary>The errors of a fit, or null if it is exact on the rows that have weight.</summary>
    public static ClassicErrors? For(TriangularFactor r, MFit fit, Refit kind, ScaleRule rule)
    {
        int rows = fit.Residuals.Length;
        int freedom = rows - r.Size;
        if (kind == Refit.Ls) return new ClassicErrors(r, fit.Scale, freedom);

        // A robust fit needs the mean of ψ′, and Huber's correction κ.
        var sums = MEstimator.SumPsi(kind, fit);
        double mean = sums.Slopes / rows;
        double variance = (sums.SlopeSquares - (rows * mean * mean)) / (rows - 1);
        double spread = Math.Sqrt(sums.Squares / freedom);
        double kappa = 1 + (r.Size * variance / (rows * mean * mean));
        return rule.IsExact(spread) || mean <= 0 ? null : new ClassicErrors(r, spread * kappa / mean, freedom);
    }

    public override double? Of(double[] contrast) => noise * Math.Sqrt(r.InverseForm(contrast));
}

/// <summary>The standard errors of an estimate whose rows' scores have known slopes and variances.</summary>
internal sealed class ModelErrors(Vec[] columns, Vec slopes, Vec variances, double freedom)
    : CoefficientErrors(columns.Length, freedom)
{
    private readonly TriangularFactor _bread = TriangularFactor.Cholesky(MatrixMath.CrossProducts(columns, slopes));

    public override double? Of(double[] contrast) =>
        Math.Sqrt(VectorMath.WeightedMoments(Influence(contrast), variances).Squares);

    private Vec Influence(double[] contrast) => VectorMath.Combine(columns, _bread.SolveNormal(contrast));
}

/// <summary>The standard errors HC3 of R's <c>sandwich</c>, by row or by subject.</summary>
internal sealed class SandwichErrors(Projection model, Vec weightedResiduals, Vec slopes, Subjects? subjects)
    : CoefficientErrors(model.Columns.Length, Math.Max(subjects?.Count - 1 ?? slopes.Length - model.Columns.Length, 1))
{
    /// <summary>One subject alone says nothing about how subjects vary.</summary>
    private const double FewestSubjects = 1.5;

    private readonly SandwichEstimator _sandwich = new(model, weightedResiduals, slopes, subjects);
    private readonly bool _hasSubjects = subjects is not null;

    public static SandwichErrors For(Vec[] columns, MFit fit, Refit kind, Subjects? subjects)
    {
        var weighted = Vec.ToFill(fit.Residuals.Length);
        VectorMath.Multiply(fit.Residuals, fit.SqrtWeights, weighted);
        var model = new Projection(fit.SqrtWeights, LeastSquares.Fit(columns, fit.SqrtWeights, weighted).R, columns);
        return new SandwichErrors(model, weighted, MEstimator.Slopes(kind, fit.SqrtWeights), subjects);
    }

    /// <summary>The number of equal rows or subjects that one coefficient's error rests on.</summary>
    public double EffectiveUnits(int column) => _sandwich.EffectiveUnits(_sandwich.Influence(Unit(column)));

    public override double? Of(double[] contrast)
    {
        var influence = _sandwich.Influence(contrast);
        if (_hasSubjects && _sandwich.EffectiveUnits(influence) < FewestSubjects) return null;
        var contributions = _sandwich.Contributions(influence);
        return Math.Sqrt(VectorMath.Dot(contributions, contributions));
    }
}
