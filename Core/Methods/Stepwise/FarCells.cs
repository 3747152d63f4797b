using OrleansVif.Families;
using OrleansVif.Kernels;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Stepwise;

/// <summary>Lets a fit decide whether a term's far group of cells is wrong, or is a true second mode.</summary>
internal static class FarCells
{
    /// <summary>
    /// The standard errors by which the far cells must miss the line of the others to count as wrong.
    /// </summary>
    public const double Contradiction = 3;

    /// <summary>The most rows that are looked at. They are evenly spread.</summary>
    private const int MostRows = 256;

    /// <summary>
    /// Whether the rows of a term's far cells lie off the fit that was made without them. Each residual is measured
    /// against the error of the line out there, and that of a median of so many rows. The median of those ratios
    /// decides.
    /// </summary>
    /// <param name="context">The run.</param>
    /// <param name="fit">A fit in which the term is narrowed.</param>
    /// <param name="term">The term's place in it.</param>
    public static bool Contradict(SelectionContext context, GuardedFit fit, int term)
    {
        var tested = fit.Terms[term];
        var raw = context.Reader.Raw(context.Matrix, tested.Candidate);
        List<int> far = [];
        foreach (int row in tested.WildRows)
        {
            if (!tested.OtherGuard!.Value.IsWild(raw[row])) far.Add(row);
        }

        int count = Math.Min(far.Count, MostRows);
        if (count == 0) return true;
        int[] rows = [.. Enumerable.Range(0, count).Select(i => far[(int)((long)i * far.Count / count)])];
        double[][] x = RowsAsTheyAre(context, fit, rows);

        if (!context.IsGaussian) return MissEveryLikelyLine(context, fit, term, rows, x);

        // Cells on opposite sides miss the line in opposite directions.
        double[] ratios = new double[count];
        for (int i = 0; i < count; i++)
        {
            double residual = context.Response.Y[rows[i]] - fit.Predict(x[i]);
            double variance = fit.VarianceOf(x[i]) + (Math.PI / 2 * fit.Summary.Scale * fit.Summary.Scale / count);
            ratios[i] = Math.Sign(x[i][term + 1]) * residual / Math.Sqrt(variance);
        }

        return Math.Abs(context.Reader.Order.Median(new Deviations(ratios), Guess.None)) > Contradiction;
    }

    /// <summary>
    /// One event or count says little, so their bounded Pearson residuals are added up. They contradict the fit if they
    /// lie below the flattest line that it allows, or above the steepest.
    /// </summary>
    private static bool MissEveryLikelyLine(
        SelectionContext context, GuardedFit fit, int term, int[] rows, double[][] x)
    {
        var data = context.Observations();
        return Excess(side: 1) > Contradiction || Excess(side: -1) < -Contradiction;

        double Excess(int side)
        {
            double sum = 0;
            for (int i = 0; i < rows.Length; i++)
            {
                int outward = Math.Sign(x[i][term + 1]);
                double margin = side * outward * Contradiction * Math.Sqrt(fit.VarianceOf(x[i]));
                double mean = data.Family.Mean(data.OffsetOf(rows[i]) + fit.Predict(x[i]) + margin);
                double score = data.Family.Terms(PsiKind.Likelihood, data.Y[rows[i]], mean, fit.Summary.Scale).Score;
                double residual = score / Math.Sqrt(data.Family.Information(mean, fit.Summary.Scale));
                sum += outward * Math.Clamp(residual, -Contradiction, Contradiction);
            }

            return sum / Math.Sqrt(rows.Length);
        }
    }

    /// <summary>Some rows of X, with the far cells of narrowed terms at their own values.</summary>
    private static double[][] RowsAsTheyAre(SelectionContext context, GuardedFit fit, int[] rows)
    {
        double[][] x = Array.ConvertAll(rows, double[] (row) => [1, .. fit.Terms.Select(term => term.Z[row])]);
        foreach (var (j, term) in fit.Terms.Index().Where(entry => entry.Item.IsNarrowed))
        {
            var raw = context.Reader.Raw(context.Matrix, term.Candidate);
            for (int i = 0; i < rows.Length; i++)
            {
                double value = raw[rows[i]];
                if (!term.OtherGuard!.Value.IsWild(value)) x[i][j + 1] = term.Guard.Standardize(value);
            }
        }

        return x;
    }
}
