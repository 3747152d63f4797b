using System.Text.Json;
using static OrleansVif.Benchmarks.Jobs.Bench;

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

    private static double Seconds(JsonElement status) => (status.GetProperty("finished").GetDateTimeOffset() - status.GetProperty("submitted").GetDateTimeOffset()).TotalSeconds;

    private sealed class SiloProcesses(Bench bench, int silos) : IAsyncDisposable
    {
        private readonly string _folder = Directory.CreateTempSubdirectory().FullName;

        private string Address => $"redis://127.0.0.1:{6392 + silos}";

        private string[] Script => [$"CLUSTER_DIR={_folder}", $"REDIS_PORT={6392 + silos}", $"BASE_PORT={22600 + (100 * silos)}", $"SILO={bench.Tool("orleans-vif-silo")}", "deploy/cluster.sh"];

        /// <summary>Starts the silos, and runs a job so that they have compiled their code, as a server soon has.</summary>
        public async Task StartAsync()
        {
            Directory.CreateSymbolicLink(Path.Join(_folder, "data"), Path.GetFullPath(bench.Folder));
            await Bench.RunAsync("env", [.. Script, "start", $"{silos}", "--threads", "1"]);
            await RunJobAsync(["cv", "examples/college.csv", "--response", "education", "--interactions"]);
        }

        /// <summary>Runs a job and returns its final status.</summary>
        public async Task<JsonElement> RunJobAsync(string[] args)
        {
            string name = Guid.NewGuid().ToString("N");
            await Bench.RunAsync(bench.Tool(), [.. args, "--cluster", Address, "--job-name", name]);
            return (await Bench.RunAsync(bench.Tool(), "jobs", "status", $"{args[0]}-{name}", "--json", "--cluster", Address)).Json;
        }

        public async ValueTask DisposeAsync()
        {
            await Bench.RunAsync("env", [.. Script, "stop"]);
            Directory.Delete(_folder, recursive: true);
        }
    }
}
