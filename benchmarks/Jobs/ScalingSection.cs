using System.Text.Json;
using static OrleansVif.Benchmarks.Jobs.Bench;
using static OrleansVif.Benchmarks.Jobs.SiloProcesses;

namespace OrleansVif.Benchmarks.Jobs;

/// <summary>What a second silo process gains. Both clusters stay up and take turns, so that a slow spell of the machine hits both.</summary>
internal static class ScalingSection
{
    public static async Task RunAsync(Bench bench)
    {
        string products = Path.GetFileName(await bench.FileAsync(ShapeSection.Interactions)), square = Path.GetFileName(
            await bench.FileAsync(Shape.Square));
        (string Name, string[] Args)[] jobs =
        [
            ("`select`, interactions", ["select", products, "--response", "y", "--interactions"]),
            ("`cv`, square, 4 × 10 folds", ["cv", square, "--response", "y", "--repeats", "4"]),
            ("`select`, square", ["select", square, "--response", "y"]),
        ];
        await using SiloProcesses one = new(bench, 1), two = new(bench, 2);
        await one.StartAsync();
        await two.StartAsync();
        Table(
            "Silo processes with one thread each, from submission to end",
            "Job",
            "One silo, seconds",
            "Two silos, seconds",
            "Speed-up",
            "Sent between the two",
            "Serial share on one");
        foreach (var (name, args) in jobs)
        {
            List<(JsonElement One, JsonElement Two)> rounds = [];
            while (rounds.Count < 5) rounds.Add((await one.RunJobAsync(args), await two.RunJobAsync(args)));
            var (alone, shared) = rounds.MedianBy(round => Seconds(round.One) / Seconds(round.Two));
            double waited = alone.GetProperty("shardSeconds").GetDouble();
            Row(
                name, $"{Seconds(alone):G3}", $"{Seconds(shared):G3}", $"{Seconds(alone) / Seconds(shared):F2}",
                $"{shared.GetProperty("bytesSent").GetInt64() / 1e6:G2} MB", waited > 0
                    ? $"{100 * (1 - (waited / Seconds(alone))):F1}%"
                    : "");
        }
    }
}
