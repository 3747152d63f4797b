using OrleansVif.Benchmarks.Jobs;

namespace OrleansVif.Benchmarks.Promises;

/// <summary>
/// The budget of false terms beyond the designs of <c>study</c>, and the power that is left for rare levels.
/// </summary>
internal static class FalseTermSection
{
    private const int Count = 400;

    public static async Task NoiseAsync(Runs runs)
    {
        Bench.Table("No true term", "Design", "False terms a run");
        foreach (var (rows, spread) in new[] { (1000, 1.5), (200, 1.0), (60, 1.0) })
            await NoiseAsync(runs, $"{rows} firms, log size with sd {spread}", rows, draw => Firms(draw, spread));
        await NoiseAsync(runs, "100 sites of 10 rows, a quarter noisy", 1000, draw => Sites(draw, 100, factors: 1));
        await NoiseAsync(runs, "500 rows, t₃ errors and t₃ columns", 500, draw =>
        {
            draw.AddMany("x", 100, () => draw.Cells(_ => draw.StudentsT(3)));
            return draw.Cells(_ => draw.StudentsT(3));
        });
        await NoiseAsync(runs, "Lognormal errors, 200 dummies with 3% ones", 1000, draw => Skewed(draw, 0.03));
        await NoiseAsync(runs, "Lognormal errors, 200 lognormal columns", 300, draw =>
        {
            draw.AddMany("x", 200, () => draw.Cells(_ => Math.Exp(draw.Normal())));
            return draw.Cells(_ => Math.Exp(draw.Normal()));
        });
        await NoiseAsync(runs, "5% outliers, 500 dummies with 0.3% ones", 1000, draw =>
        {
            draw.AddMany("x", 500, () => draw.Cells(_ => draw.Uniform() < 0.003 ? 1 : 0));
            return draw.Cells(_ => draw.Normal() + (draw.Uniform() < 0.05 ? 30 : 0));
        });
        await NoiseAsync(runs, "A fifth of every column coded 9999", 1000, draw =>
        {
            draw.AddMany("x", 100, () => draw.Cells(_ => draw.Uniform() < 0.2 ? 9999 : draw.Normal()));
            return draw.Cells(_ => draw.Normal());
        });
        foreach (var (subjects, visits) in new[] { (20, 30), (400, 2) })
        {
            await NoiseAsync(
                runs,
                $"{subjects} subjects × {visits} visits, `--subject`",
                subjects * visits,
                draw => Subjects(draw, visits),
                options => options with { Subject = "id" });
        }

        Func<SelectionOptions, SelectionOptions> whole = options => options with { WholeFactors = true };
        await NoiseAsync(
            runs, "40 sites and 19 other factors, `--whole-factors`", 2000, draw => Sites(draw, 40, 20), whole);
    }

    public static async Task RareLevelAsync(Runs runs)
    {
        Bench.Table("A level of 10 rows in 1,000 with an effect of 3σ", "Other columns", "Found, %");
        foreach (var (others, outliers) in new[] { (100, 0), (1000, 0), (100, 50) })
        {
            string design = $"{others}{(outliers > 0 ? ", with 5% outliers in other rows" : "")}";
            await runs.RowAsync(design, Count, 1000, async draw =>
            {
                draw.AddMany("x", others);
                draw.AddFactor("t", i => i < 10 ? 9 : i % 3);
                double[] y = draw.Cells(i => draw.Normal() + (i < 10 ? 3 : 0) + (i >= 1000 - outliers ? 30 : 0));
                var result = await draw.SelectAsync(y);
                return [result.Selected.Contains("t=9") ? 100 : 0];
            });
        }
    }

    /// <summary>A factor that enters whole counts once.</summary>
    private static Task NoiseAsync(
        Runs runs,
        string design,
        int rows,
        Func<Draw, double[]> make,
        Func<SelectionOptions, SelectionOptions>? change = null) =>
        runs.RowAsync(design, Count, rows, async draw =>
        {
            var result = await draw.SelectAsync(make(draw), change);
            return [change is null ? result.Selected.Count : result.Model.Columns.Count];
        });

    private static double[] Firms(Draw draw, double spread)
    {
        double[] size = draw.Cells(_ => Math.Exp(spread * draw.Normal()));
        draw.AddMany("x", 50, () => draw.Cells(i => size[i] * draw.Normal()));
        return draw.Cells(i => size[i] * draw.Normal());
    }

    private static double[] Sites(Draw draw, int sites, int factors)
    {
        draw.AddFactor("site", i => i % sites);
        for (int j = 1; j < factors; j++) draw.AddFactor($"f{j}", _ => (int)((j + 1) * Math.Pow(draw.Uniform(), 3)));
        return draw.Cells(i => draw.Normal() * (i % 4 == 3 ? 3 : 1));
    }

    private static double[] Skewed(Draw draw, double ones)
    {
        draw.AddMany("x", 200, () => draw.Cells(_ => draw.Uniform() < ones ? 1 : 0));
        return draw.Cells(_ => Math.Exp(draw.Normal()));
    }

    private static double[] Subjects(Draw draw, int visits)
    {
        draw.Add("id", draw.Cells(i => i / visits));
        draw.AddMany("x", 50, () => draw.BySubject(visits));
        return draw.BySubject(visits);
    }
}
