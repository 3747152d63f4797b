using static OrleansVif.Benchmarks.Jobs.Bench;

namespace OrleansVif.Benchmarks.Jobs;

/// <summary>A selection from CSV, from start to exit, in turns with the program that BENCH_BASELINE names.</summary>
internal static class TextSection
{
    private const int Runs = 7;

    private static readonly Shape Wide = new("wide", 1000, 100_000);

    public static async Task RunAsync(Bench bench)
    {
        string? baseline = Environment.GetEnvironmentVariable("BENCH_BASELINE");
        if (!File.Exists(baseline))
        {
            Console.Error.WriteLine("The section text is left out. Set BENCH_BASELINE to another orleans-vif.");
            return;
        }

        Table(
            "From CSV to result",
            "Rows × columns",
            "Size",
            "Placement",
            "Baseline: seconds",
            "Peak memory",
            "This: seconds",
            "Peak memory",
            "Baseline ÷ this",
            "Middle half of the rounds",
            "Same result");
        foreach (var shape in new[] { Shape.Square, Wide })
        {
            await CompareAsync(bench, baseline, shape, "embedded silo");
            await CompareAsync(bench, baseline, shape, "`--in-process`", "--in-process");
        }
    }

    private static async Task CompareAsync(
        Bench bench, string baseline, Shape shape, string placement, params string[] flags)
    {
        string file = await bench.FileAsync(shape, "csv");
        string[] args = ["select", file, "--response", "y", "--json", .. flags];
        List<Round> rounds = [];
        while (rounds.Count < Runs)
            rounds.Add(new Round(await Bench.RunAsync(baseline, args), await Bench.RunAsync(bench.Tool(), args)));

        var middle = rounds.MedianBy(round => round.Ratio);
        double[] ratios = [.. rounds.Select(round => round.Ratio)];
        Row(
            $"{shape.Rows:N0} × {shape.Columns:N0}",
            Megabytes(new FileInfo(file).Length),
            placement,
            $"{middle.Baseline.Wall:F2}",
            Megabytes(middle.Baseline.Peak),
            $"{middle.This.Wall:F2}",
            Megabytes(middle.This.Peak),
            $"{middle.Ratio:F2}",
            $"{ratios.Quartile(1):F2} to {ratios.Quartile(3):F2}",
            rounds.TrueForAll(round => round.IsSame) ? "yes" : "NO");
    }

    private sealed record Round(Measured Baseline, Measured This)
    {
        public double Ratio => Baseline.Wall / This.Wall;

        public bool IsSame => Estimates(Baseline).SequenceEqual(Estimates(This));

        private static IEnumerable<string> Estimates(Measured run) => run.Json.GetProperty("coefficients")
            .EnumerateArray().Select(row => $"{row.GetProperty("term")} {row.GetProperty("estimate")}");
    }
}
