using OrleansVif.Benchmarks.Jobs;

namespace OrleansVif.Benchmarks.Promises;

/// <summary>
/// Large groups of far cells, both wrong and true. Five true terms among 100 have a t near 9 on clean data.
/// </summary>
internal static class GuardSection
{
    private const int Rows = 1000;
    private const double Sigma = 3.5;

    public static async Task RunAsync(Runs runs)
    {
        Bench.Table(
            "Far cells",
            "The first true term",
            "Exact recovery, %",
            "Its slope, where 1 is true",
            "Down-weighted rows");
        await WrongAsync(runs, "Clean", (_, _, _) => { });
        await WrongAsync(runs, "30% coded 9999", (_, x, i) => x[0][i] = i % 10 < 3 ? 9999 : x[0][i]);
        await WrongAsync(runs, "12% each coded −999 and 9999", (_, x, i) => x[0][i] = (i % 8) switch
        {
            0 => -999,
            1 => 9999,
            _ => x[0][i],
        });
        await WrongAsync(runs, "25% scattered from 20 to 1,000", (draw, x, i) =>
            x[0][i] = i % 4 == 0 ? 20 + (980 * draw.Uniform()) : x[0][i]);
        foreach (int distance in new[] { 10, 6 })
        {
            await WrongAsync(runs, $"25% of the rows at {distance} in all five", (draw, x, i) =>
                Array.ForEach(x, column => column[i] = i % 4 == 0 ? distance + draw.Normal() : column[i]));
        }

        await TrueAsync(runs, "Truly bimodal, 20% at 10", (draw, i) => draw.Normal() + (i % 5 == 0 ? 10 : 0), 1);
        await TrueAsync(runs, "The same in all five", (draw, i) => draw.Normal() + (i % 5 == 0 ? 10 : 0), 5);
        await TrueAsync(runs, "Lognormal", (draw, _) => Math.Exp(draw.Normal()), 1);
        await TrueAsync(runs, "A dummy of 0 and 3", (_, i) => i % 5 == 0 ? 3 : 0, 1);
    }

    private static Task WrongAsync(Runs runs, string design, Action<Draw, double[][], int> spoil) =>
        runs.RowAsync(design, 200, Rows, draw =>
        {
            double[][] x = draw.AddMany("t", 5);
            double[] y = Response(draw, x);
            for (int i = 0; i < Rows; i++) spoil(draw, x, i);
            return MeasureAsync(draw, y);
        });

    private static Task TrueAsync(Runs runs, string design, Func<Draw, int, double> cell, int terms) =>
        runs.RowAsync(design, 200, Rows, draw =>
        {
            double[][] x = draw.AddMany("t", 5);
            foreach (double[] column in x.Take(terms)) draw.Cells(i => cell(draw, i)).CopyTo(column, 0);
            return MeasureAsync(draw, Response(draw, x));
        });

    private static double[] Response(Draw draw, double[][] x) =>
        draw.Cells(i => x.Sum(column => column[i]) + (Sigma * draw.Normal()));

    private static async Task<double[]> MeasureAsync(Draw draw, double[] y)
    {
        draw.AddMany("x", 95);
        var result = await draw.SelectAsync(y);
        bool isExact = Runs.True(result) == 5 && Runs.False(result) == 0;
        double slope = result.Coefficients.FirstOrDefault(row => row.Term == "t0")?.Estimate ?? double.NaN;
        return [isExact ? 100 : 0, slope, result.DownWeightedRows];
    }
}
