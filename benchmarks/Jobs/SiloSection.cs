using static OrleansVif.Benchmarks.Jobs.Bench;

namespace OrleansVif.Benchmarks.Jobs;

/// <summary>What the embedded silo costs.</summary>
internal static class SiloSection
{
    /// <summary>The jobs are sized to take little over ten seconds, the shortest for which there is a target. The silo's fixed start weighs most there.</summary>
    private const double JobSeconds = 11;

    public static async Task StartAsync(Bench bench)
    {
        string[] college = ["select", "examples/college.csv", "--response", "education"];
        var walls = await InTurnsAsync(
            21,
            () => RunAsync(bench.Tool("BareSilo")),
            () => RunAsync(bench.Tool(), college),
            () => RunAsync(bench.Tool(), [.. college, "--in-process"]));
        Table(
            "The college example, from start to exit",
            "Program",
            "Seconds",
            "÷ bare silo",
            "Middle half of the rounds");
        string[] names = ["A bare silo: start, one call, stop", "The installed tool", "The same with `--in-process`"];
        foreach (var (name, wall) in names.Zip(walls)) Row([name, $"{wall.Quartile(2):F2}", .. Ratio(wall, walls[0])]);
    }

    public static async Task OverheadAsync(Bench bench)
    {
        (int Size, Func<int, Task<Job>> Make)[] jobs =
            [(12, SelectAsync), (30, CrossValidationAsync), (24, StudyAsync)];
        Table(
            "The embedded silo, from start to exit",
            "Job",
            "`--in-process`, seconds",
            "Embedded silo, seconds",
            "Ratio",
            "Middle half of the rounds");
        foreach (var (size, make) in jobs)
        {
            var trial = await RunAsync(bench.Tool(), [.. (await make(size)).Args, "--in-process"]);
            var (name, args) = await make((int)Math.Ceiling(size * JobSeconds / trial.Wall));
            var walls = await InTurnsAsync(
                9, () => RunAsync(bench.Tool(), [.. args, "--in-process"]), () => RunAsync(bench.Tool(), args));
            Row([name, $"{walls[0].Quartile(2):F1}", $"{walls[1].Quartile(2):F1}", .. Ratio(walls[1], walls[0])]);
        }

        async Task<Job> SelectAsync(int size)
        {
            var shape = ShapeSection.Interactions with { Rows = 250 * size };
            return new(
                $"`select`, {shape.Rows:N0} × {shape.Cells / shape.Rows:N0}",
                ["select", await bench.FileAsync(shape), "--response", "y", "--interactions"]);
        }

        static Task<Job> CrossValidationAsync(int size) => Task.FromResult(new Job(
            $"`cv`, college with interactions, {10 * size} folds", ["cv", "examples/college.csv", "--response", "education", "--interactions", "--repeats", $"{size}"]));

        static Task<Job> StudyAsync(int size) => Task.FromResult(new Job($"`study`, 1,000 × 1,000, {10 * size} runs", ["study", "--columns", "1000", "--runs", $"{10 * size}"]));
    }

    /// <summary>
    /// The wall times of some programs, round by round. Every other round runs them in reverse, so that neither a slow spell of
    /// the machine nor a drift favours one.
    /// </summary>
    private static async Task<double[][]> InTurnsAsync(int rounds, params Func<Task<Measured>>[] programs)
    {
        double[][] walls = Array.ConvertAll(programs, _ => new double[rounds]);
        for (int round = 0; round < rounds; round++)
        {
            foreach (var (i, program) in round % 2 == 0 ? programs.Index() : programs.Index().Reverse())
                walls[i][round] = (await program()).Wall;
        }

        return walls;
    }

    /// <summary>The median of the rounds' own ratios, and their quartiles.</summary>
    private static string[] Ratio(double[] walls, double[] baseline)
    {
        double[] ratios = [.. walls.Zip(baseline, (wall, other) => wall / other)];
        return [$"{ratios.Quartile(2):F2}", walls == baseline ? "" : $"{ratios.Quartile(1):F2} to {ratios.Quartile(3):F2}"];
    }

    private sealed record Job(string Name, string[] Args);
}
