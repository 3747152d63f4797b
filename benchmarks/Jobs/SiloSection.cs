using System.Text.Json;
using static OrleansVif.Benchmarks.Jobs.Bench;

namespace OrleansVif.Benchmarks.Jobs;

/// <summary>What Orleans costs, and what a second silo gains.</summary>
internal static class SiloSection
{
    private const string Cluster = "redis://127.0.0.1:6393";

    /// <summary>A job of over ten seconds on two cores.</summary>
    private static readonly Shape Long = ShapeSection.Interactions with { Rows = 4000 };

    public static async Task StartAsync(Bench bench)
    {
        string[] college = ["select", "examples/college.csv", "--response", "education"];
        var runs = await InTurnsAsync(11, () => RunAsync(bench.Tool("BareSilo")), () => RunAsync(bench.Tool(), college), () => RunAsync(bench.Tool(), [.. college, "--in-process"]));
        Table("The college example, from start to exit", "Program", "Seconds", "÷ bare silo");
        string[] names = ["A bare silo: start, one call, stop", "The installed tool", "The same with `--in-process`"];
        foreach (var (name, wall) in names.Zip(runs)) Row(name, $"{wall:F2}", $"{wall / runs[0]:F2}");
    }

    public static async Task OverheadAsync(Bench bench)
    {
        string file = await bench.FileAsync(Long);
        string[] study = ["study", "--columns", "1000", "--runs", "300", "--json"];
        Table("The embedded silo, from start to exit", "Job", "`--in-process`, seconds", "Embedded silo, seconds", "Ratio");
        foreach (var (name, args) in new[] { ($"`select`, {Long.Rows:N0} × {Long.Cells / Long.Rows:N0}", new[] { "select", file, "--response", "y", "--interactions" }), ("`study`, 300 runs", study) })
        {
            var runs = await InTurnsAsync(3, () => RunAsync(bench.Tool(), [.. args, "--in-process"]), () => RunAsync(bench.Tool(), args));
            Row(name, $"{runs[0]:F1}", $"{runs[1]:F1}", $"{runs[1] / runs[0]:F2}");
        }
    }

    public static async Task ScalingAsync(Bench bench)
    {
        string file = Path.GetFileName(await bench.FileAsync(ShapeSection.Interactions)), square = Path.GetFileName(await bench.FileAsync(Shape.Square));
        (string Name, string[] Args)[] jobs =
        [
            ("`select`, interactions", ["select", file, "--response", "y", "--interactions"]),
            ("`select`, square", ["select", square, "--response", "y"]),
            ("`cv`, square, 2 × 10 folds", ["cv", square, "--response", "y", "--repeats", "2"]),
        ];
        var (one, two) = (await OnSilosAsync(bench, 1, jobs.Select(job => job.Args)), await OnSilosAsync(bench, 2, jobs.Select(job => job.Args)));
        Table("Silo processes with one thread each, from submission to end", "Job", "One silo, seconds", "Two silos, seconds", "Speed-up", "Sent between the two", "Serial share on one");
        for (int j = 0; j < jobs.Length; j++)
        {
            double waited = one[j].GetProperty("shardSeconds").GetDouble(), seconds = Seconds(one[j]);
            Row(
                jobs[j].Name, $"{seconds:G3}", $"{Seconds(two[j]):G3}", $"{seconds / Seconds(two[j]):F2}",
                $"{two[j].GetProperty("bytesSent").GetInt64() / 1e6:G3} MB", waited > 0 ? $"{100 * (1 - (waited / seconds)):F1}%" : "");
        }
    }

    private static double Seconds(JsonElement status) => (status.GetProperty("finished").GetDateTimeOffset() - status.GetProperty("submitted").GetDateTimeOffset()).TotalSeconds;

    /// <summary>The median wall time of each of some programs. They take turns, so that a slow spell of the machine hits all.</summary>
    private static async Task<double[]> InTurnsAsync(int rounds, params Func<Task<Measured>>[] programs)
    {
        var walls = Array.ConvertAll(programs, _ => new List<double>());
        for (int turn = 0; turn < rounds * programs.Length; turn++) walls[turn % programs.Length].Add((await programs[turn % programs.Length]()).Wall);
        return Array.ConvertAll(walls, times => times.Order().ElementAt(rounds / 2));
    }

    /// <summary>The final status of each job: the middle one of three runs, on silos that have run a job before.</summary>
    private static async Task<List<JsonElement>> OnSilosAsync(Bench bench, int silos, IEnumerable<string[]> jobs)
    {
        string folder = Directory.CreateTempSubdirectory().FullName;
        Directory.CreateSymbolicLink(Path.Join(folder, "data"), Path.GetFullPath(bench.Folder));
        string[] script = [$"CLUSTER_DIR={folder}", "REDIS_PORT=6393", "BASE_PORT=22700", $"SILO={bench.Tool("orleans-vif-silo")}", "deploy/cluster.sh"];
        await RunAsync("env", [.. script, "start", $"{silos}", "--threads", "1"]);
        try
        {
            await RunJobAsync(["cv", "examples/college.csv", "--response", "education", "--interactions"]);
            List<JsonElement> statuses = [];
            foreach (string[] job in jobs) statuses.Add((await MedianAsync(3, () => RunJobAsync(job), run => Seconds(run.Json))).Json);
            return statuses;
        }
        finally
        {
            await RunAsync("env", [.. script, "stop"]);
            Directory.Delete(folder, recursive: true);
        }

        async Task<Measured> RunJobAsync(string[] args)
        {
            string name = Guid.NewGuid().ToString("N");
            await RunAsync(bench.Tool(), [.. args, "--cluster", Cluster, "--job-name", name]);
            return await RunAsync(bench.Tool(), "jobs", "status", $"{args[0]}-{name}", "--json", "--cluster", Cluster);
        }
    }
}
