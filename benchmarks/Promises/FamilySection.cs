using OrleansVif.Benchmarks.Jobs;

namespace OrleansVif.Benchmarks.Promises;

/// <summary>False terms and recovery for events, counts and weighted rows.</summary>
internal static class FamilySection
{
    private const int Rows = 1000, Columns = 200;

    public static async Task NoiseAsync(Runs runs)
    {
        Bench.Table("No true term", "Response", "Normal columns", "1% dummies");
        await RowAsync("Balanced classes", Family.Binomial, draw => draw.Event(0));
        await RowAsync("2% events", Family.Binomial, draw => draw.Event(-3.89));
        await RowAsync("Poisson, mean 3", Family.Poisson, draw => draw.Count(3));
        await RowAsync("Poisson, mean 0.03", Family.Poisson, draw => draw.Count(0.03));
        await RowAsync("Negative binomial, mean 5, size 0.5", Family.Poisson, draw => draw.Count(5, size: 0.5));
        await RowAsync("Mean 10, and 60% extra zeros", Family.Poisson, draw => draw.Uniform() < 0.6 ? 0 : draw.Count(10));
        await RowAsync("Normal, lognormal weights", Family.Gaussian, draw => draw.Normal(), isWeighted: true);
        await RowAsync("10% events, lognormal weights", Family.Binomial, draw => draw.Event(-2.2), isWeighted: true);
        await RowAsync("Negative binomial, lognormal weights", Family.Poisson, draw => draw.Count(5, 1), isWeighted: true);

        Task RowAsync(string name, Family family, Func<Draw, double> response, bool isWeighted = false) =>
            runs.RowAsync(name, 400, Rows, async draw =>
            {
                double[] y = draw.Cells(_ => response(draw));
                if (isWeighted) draw.Add("w", draw.Cells(_ => Math.Exp(draw.Normal())));
                draw.AddMany("x", Columns);
                draw.AddMany("d", Columns, () => draw.Cells(_ => draw.Uniform() < 0.01 ? 1 : 0));
                return [await FalseAsync(without: "d"), await FalseAsync(without: "x")];

                async Task<double> FalseAsync(string without) => Runs.False(await draw.SelectAsync(y, options => options with
                {
                    Family = family,
                    Weights = isWeighted ? "w" : null,
                    Exclude = [.. Enumerable.Range(0, Columns).Select(j => $"{without}{j}")],
                }));
            });
    }

    /// <summary>binomial.R has glmnet on the same designs.</summary>
    public static async Task RecoveryAsync(Runs runs)
    {
        Bench.Table("Four log-odds of 1 among 1,000 columns, 1,200 rows", "Design", "Exact", "True", "False", "Mean slope");
        foreach (double distance in new[] { 0, 3, 4.5, 10 })
        {
            string design = distance == 0 ? "Clean" : $"4% of the rows at {distance} and mislabelled";
            await runs.RowAsync(design, 200, 1200, draw => RecoverAsync(draw, distance));
        }
    }

    private static async Task<double[]> RecoverAsync(Draw draw, double distance)
    {
        int spoilt = distance > 0 ? 48 : 0;
        double[][] targets = draw.AddMany("t", 4, () => draw.Cells(i => draw.Normal() + (i < spoilt ? distance : 0)));
        draw.AddMany("x", 996);
        double[] y = draw.Cells(i => i < spoilt ? 0 : draw.Event(targets.Sum(target => target[i])));
        var result = await draw.SelectAsync(y, options => options with { Family = Family.Binomial });
        double slopes = result.Coefficients.Where(row => row.Term.StartsWith('t')).Sum(row => row.Estimate);
        bool isExact = Runs.True(result) == 4 && Runs.False(result) == 0;
        return [isExact ? 1 : 0, Runs.True(result), Runs.False(result), slopes / 4];
    }
}
