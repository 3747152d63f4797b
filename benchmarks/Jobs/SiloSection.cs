using static OrleansVif.Benchmarks.Jobs.Bench;

namespace OrleansVif.Benchmarks.Jobs;

/// <summary>What the embedded silo costs.</summary>
internal static class SiloSection
{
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

    /// <summary>The median wall time of each of some programs. They take turns, so that a slow spell of the machine hits all.</summary>
    private static async Task<double[]> InTurnsAsync(int rounds, params Func<Task<Measured>>[] programs)
    {
        var walls = Array.ConvertAll(programs, _ => new List<double>());
        for (int turn = 0; turn < rounds * programs.Length; turn++) walls[turn % programs.Length].Add((await programs[turn % programs.Length]()).Wall);
        return Array.ConvertAll(walls, times => times.Order().ElementAt(rounds / 2));
    }
}
