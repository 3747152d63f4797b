using static OrleansVif.Benchmarks.Jobs.Bench;

namespace OrleansVif.Benchmarks.Promises;

/// <summary>How often a screen of 1.1 million products leaves the model of the exhaustive search.</summary>
internal static class ScreenSection
{
    private const int Rows = 500, Columns = 1500;

    public static async Task RunAsync(Runs runs)
    {
        Table("The screen against --screen off, 20 runs each", "Covariates", "Same model", "Products found, of 2");
        await RowAsync("Normal", (draw, _) => draw.Cells(_ => draw.Normal()));
        await RowAsync(
            "Normal, with 2% of the cells times 10 to 100", (draw, _) => draw.Cells(_ => draw.Normal()), 0.02);
        await RowAsync("Means from 0 to 3", (draw, j) => draw.Cells(_ => (j % 7 / 2.0) + draw.Normal()));
        await RowAsync("Dummies, log-normals and normals", Mixed);
        await runs.RowAsync("Correlated 0.8 in blocks of 10", 20, Rows, draw =>
        {
            double[][] blocks = [.. Enumerable.Range(0, Columns / 10).Select(_ => draw.Cells(_ => draw.Normal()))];
            return CompareAsync(draw, j => draw.Cells(i => (0.894 * blocks[j / 10][i]) + (0.447 * draw.Normal())), 0);
        });

        Task RowAsync(string name, Func<Draw, int, double[]> column, double wild = 0) =>
            runs.RowAsync(name, 20, Rows, draw => CompareAsync(draw, j => column(draw, j), wild));
    }

    private static double[] Mixed(Draw draw, int j) => (j % 3) switch
    {
        0 => draw.Cells(_ => draw.Uniform() < 0.3 ? 2 : 0),
        1 => draw.Cells(_ => Math.Exp(0.7 * draw.Normal())),
        _ => draw.Cells(_ => draw.Normal()),
    };

    /// <summary>Two main effects, a product with one, a pure product, and 5% of the responses shifted.</summary>
    private static async Task<double[]> CompareAsync(Draw draw, Func<int, double[]> column, double wild)
    {
        int next = 0;
        double[][] x = draw.AddMany("x", Columns, () => column(next++));
        double[] y = draw.Cells(i => (0.6 * (x[14][i] + x[700][i])) + (0.5 * x[14][i] * x[903][i])
            + (0.5 * x[308][i] * x[1498][i]) + draw.Normal() + (i % 20 == 0 ? 10 : 0));
        foreach (double[] cells in x)
        {
            for (int i = 0; wild > 0 && i < Rows; i++)
                cells[i] *= draw.Uniform() < wild ? 10 + (90 * draw.Uniform()) : 1;
        }

        var screened = await draw.SelectAsync(y, options => options with { Interactions = true });
        var exhaustive = await draw.SelectAsync(
            y, options => options with { Interactions = true, Screen = Screen.Off });
        bool isSame = screened.Selected.Order().SequenceEqual(exhaustive.Selected.Order());
        return [isSame ? 1 : 0, screened.Selected.Intersect(["x14:x903", "x308:x1498"]).Count()];
    }
}
