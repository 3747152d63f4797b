using OrleansVif.Benchmarks.Jobs;

namespace OrleansVif.Benchmarks.Promises;

/// <summary>The rate of <c>--fdr</c>, and the coverage of <c>--confirm</c>.</summary>
internal static class InferenceSection
{
    private const int Rows = 1000;

    public static async Task FdrAsync(Runs runs)
    {
        Bench.Table(
            "50 weak true terms", "Design", "False share under `--fdr 0.1`, %", "True terms found", "By default");
        await FdrAsync(runs, "Normal", Rows, 500);
        await FdrAsync(runs, "5% outliers", Rows, 500, outliers: 0.05);
        await FdrAsync(runs, "Firms", Rows, 500, spread: 0.3);
        await FdrAsync(runs, "Normal", 500, 1000);
        await FdrAsync(runs, "Normal", 2000, 1000);
    }

    /// <summary>The terms are independent, so each one's slope is the same whichever others are selected.</summary>
    public static async Task ConfirmAsync(Runs runs)
    {
        Bench.Table("95% intervals of weak terms", "Design", "Coverage with `--confirm 0.4`, %", "Without");
        foreach (string design in new[] { "Normal", "5% outliers", "Firms, `--errors sandwich`", "125 subjects" })
        {
            bool hasFirms = design.StartsWith("Firms", StringComparison.Ordinal);
            bool hasSubjects = design.EndsWith("subjects", StringComparison.Ordinal);
            double slope = hasSubjects ? 0.25 : 0.12;
            await runs.RowAsync(design, 1000, Rows, async draw =>
            {
                double[] size = draw.Cells(_ => hasFirms ? Math.Exp(0.5 * draw.Normal()) : 1);
                double[][] x = draw.AddMany("t", 10, Column);
                draw.AddMany("x", 40, Column);
                if (hasSubjects) draw.Add("id", draw.Cells(i => i / 8));
                double[] errors = Column();
                double[] y = draw.Cells(i => (slope * x.Sum(column => column[i])) + errors[i] + Outlier());
                var confirmed = await draw.SelectAsync(y, options => Tuned(options) with { Confirm = 0.4 });
                return [Coverage(confirmed, slope), Coverage(await draw.SelectAsync(y, Tuned), slope)];

                double[] Column() => hasSubjects ? draw.BySubject(8) : draw.Cells(i => size[i] * draw.Normal());

                double Outlier() => design == "5% outliers" && draw.Uniform() < 0.05 ? 30 : 0;
            });

            SelectionOptions Tuned(SelectionOptions options) => options with
            {
                FalseTerms = 1,
                Subject = hasSubjects ? "id" : null,
                Errors = hasFirms ? StandardErrors.Sandwich : null,
            };
        }
    }

    /// <summary>Each true term has a t near 3.5 in the true model.</summary>
    private static Task FdrAsync(
        Runs runs, string design, int rows, int columns, double outliers = 0, double spread = 0) =>
        runs.RowAsync($"{design}, {rows:N0} × {columns:N0}", 200, rows, async draw =>
        {
            double[] size = draw.Cells(_ => Math.Exp(spread * draw.Normal()));
            double[][] x = draw.AddMany("t", 50, Column);
            draw.AddMany("x", columns - 50, Column);
            double slope = 3.5 / Math.Sqrt(rows);
            double[] y = draw.Cells(i =>
                (slope * x.Sum(column => column[i]))
                + (size[i] * draw.Normal())
                + (draw.Uniform() < outliers ? 30 : 0));
            var result = await draw.SelectAsync(y, options => options with { Fdr = 0.1 });
            double share = 100.0 * Runs.False(result) / Math.Max(result.Selected.Count, 1);
            return [share, Runs.True(result), Runs.True(await draw.SelectAsync(y))];

            double[] Column() => draw.Cells(i => size[i] * draw.Normal());
        });

    private static double Coverage(SelectionResult result, double slope)
    {
        return result.Coefficients.Skip(1).Select(row => Covers(row) ? 100.0 : 0).DefaultIfEmpty(double.NaN).Average();

        bool Covers(Coefficient row) =>
            Math.Abs(row.Estimate - (row.Term.StartsWith('t') ? slope : 0))
            <= (row.Upper - row.Estimate ?? 1.96 * row.StdError);
    }
}
