using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Stepwise;

/// <summary>
/// The M-estimate on one set of terms, without the rows that are wild or far out in them. It depends on that set alone.
/// </summary>
internal sealed class GuardedFit
{
    private GuardedFit(SelectionContext context, GuardedTerm[] terms, Vec ones, Vec mask, long[] rows, Refit kind)
    {
        Terms = terms;
        Rows = rows;
        Summary = FitSummary.Of(context, [ones, .. terms.Select(term => term.Z)], mask, rows, kind);
    }

    public GuardedTerm[] Terms { get; }

    /// <summary>The rows in the fit.</summary>
    public long[] Rows { get; }

    public FitSummary Summary { get; }

    public bool IsExact => Summary.IsExact;

    public Projection Projection => Summary.Projection;

    public Vec Residuals => Summary.Residuals;

    public double Noise => Summary.Noise;

    public double Slope => Summary.Slope;

    /// <summary>Fits a set, or returns null if its wild cells leave too few rows.</summary>
    public static GuardedFit? Of(SelectionContext context, GuardedTerm[] terms, Vec ones, Refit kind = Refit.Tukey)
    {
        var mask = Vec.Filled(context.Rows, 1);
        foreach (int row in terms.SelectMany(term => term.WildRows)) mask[row] = 0;
        var fit = On(mask);
        if (fit is null || fit.IsExact) return fit;

        // Rows that the fit already rejects do no harm, however far out they are.
        var weighted = Vec.ToFill(context.Rows);
        VectorMath.ReplaceOutside(fit.Projection.SqrtWeights, 0, 0, 1, weighted);
        Vec[] bellShaped = [ones, .. terms.Where(term => term.IsBellShaped).Select(term => term.Z)];
        if (Leverage.FarRows(bellShaped, weighted) is not { } far) return fit;
        VectorMath.SubtractScaled(mask, 1, far, mask);
        return On(mask) ?? fit;

        GuardedFit? On(ReadOnlySpan<double> used)
        {
            long[] rows = new long[used.Length - used.Count(0.0)];
            for (int i = 0, next = 0; i < used.Length; i++)
            {
                if (used[i] != 0) rows[next++] = i;
            }

            return AreEnough(context, rows.Length, terms.Length)
                ? new GuardedFit(context, terms, ones, mask, rows, kind)
                : null;
        }
    }

    /// <summary>
    /// Whether the wild cells of some terms leave enough rows. A term may come under both its readings.
    /// </summary>
    public static bool HasEnoughRows(SelectionContext context, GuardedTerm[] terms)
    {
        int wild = terms.SelectMany(term => term.WildRows).Distinct().Count();
        return AreEnough(context, context.Rows - wild, terms.DistinctBy(term => term.Candidate).Count());
    }

    /// <summary>Whether the terms before this one span it, on the rows that have weight.</summary>
    public bool IsRedundant(int term) => Projection.R.IsDependent(term + 1);

    /// <summary>The fitted value of the centred response for one row of X.</summary>
    public double Predict(ReadOnlySpan<double> x) => VectorMath.Dot(x, Summary.Coefficients);

    /// <summary>The classical variance of that value.</summary>
    public double VarianceOf(ReadOnlySpan<double> x) => Projection.R.InverseForm(x) * (Noise / Slope) * (Noise / Slope);

    private static bool AreEnough(SelectionContext context, int rows, int terms) =>
        2 * rows >= context.Rows && rows >= 2 * (terms + 1);
}
