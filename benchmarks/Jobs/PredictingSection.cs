using System.Globalization;
using static OrleansVif.Benchmarks.Jobs.Bench;

namespace OrleansVif.Benchmarks.Jobs;

/// <summary>The methods that tune themselves beside <c>cv.glmnet</c>, on the CSV files in BENCH_REAL.</summary>
internal static class PredictingSection
{
    private const int Runs = 7;

    private static readonly string[] Methods = ["lasso", "robust-net", "auto"];

    public static async Task RunAsync(Bench bench)
    {
        if (Environment.GetEnvironmentVariable("BENCH_REAL") is not { } folder)
        {
            Console.WriteLine("\nSet BENCH_REAL to a folder of .csv.gz files with the response y, for `predicting`.");
            return;
        }

        Table(
            "Tuning included",
            ["Data", "`cv.glmnet`, seconds", .. Methods.Select(method => $"÷ `{method}`"), "`auto` ÷ `robust-net`"]);
        foreach (string file in Directory.GetFiles(folder, "*.csv.gz").Order(StringComparer.Ordinal))
        {
            var run = await Bench.RunAsync("Rscript", Path.Join(AppContext.BaseDirectory, "predicting.R"), file);
            double peer = double.Parse(run.Output, CultureInfo.InvariantCulture);
            List<double[]> rounds = [];
            while (rounds.Count < Runs)
            {
                rounds.Add(new double[Methods.Length]);
                foreach (var (j, method) in Methods.Index())
                    rounds[^1][j] = (await bench.SelectAsync(file, "--method", method)).Seconds();
            }

            var ratios = Methods.Select((_, j) => peer / Median(round => round[j]));
            Row([
                Path.GetFileName(file).Split('.')[0],
                $"{peer:G3}",
                .. ratios.Select(ratio => $"{ratio:0.0}"),
                $"{Median(round => round[2] / round[1]):0.0}",
            ]);

            double Median(Func<double[], double> figure) => figure(rounds.MedianBy(figure));
        }
    }
}
