using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace OrleansVif.Benchmarks.Jobs;

/// <summary>One finished process.</summary>
/// <param name="Output">What it printed.</param>
/// <param name="Wall">Its seconds from start to exit.</param>
/// <param name="Peak">Its peak resident bytes.</param>
internal sealed record Measured(string Output, double Wall, double Peak)
{
    public JsonElement Json => JsonElement.Parse(Output);

    public string[] Selected => [.. Json.GetProperty("selected").EnumerateArray().Select(term => term.GetString()!)];

    public double Seconds(string phase = "select") =>
        Json.GetProperty("timings").GetProperty(phase + "Seconds").GetDouble();
}

/// <summary>Makes the data and runs the programs. Each run is a new process, so it pays for its own start and compilation.</summary>
/// <param name="tools">The folder of the published programs.</param>
/// <param name="folder">The folder of the data.</param>
internal sealed class Bench(string tools, string folder)
{
    public string Folder => folder;

    public static string Megabytes(double bytes) => $"{bytes / 1e6:N0} MB";

    /// <summary>Prints a Markdown table, row by row as the figures come in.</summary>
    public static void Table(string title, params string[] headings)
    {
        Console.WriteLine($"\n### {title}\n");
        Row(headings);
        Row([.. headings.Select(_ => "---")]);
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    /// <summary>Runs a program under GNU time, which knows its peak memory exactly.</summary>
    public static async Task<Measured> RunAsync(string program, params string[] args)
    {
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(new ProcessStartInfo("/usr/bin/time", ["-f", "%M", program, .. args]) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        double wall = clock.Elapsed.TotalSeconds;
        return process.ExitCode == 0
            ? new Measured(
                await output,
                wall,
                1024 * double.Parse((await error).TrimEnd().Split('\n')[^1], CultureInfo.InvariantCulture))
            : throw new InvalidOperationException($"{program} {string.Join(' ', args)} failed: {await error}");
    }

    /// <summary>The middle one of several runs.</summary>
    public static async Task<Measured> MedianAsync(int runs, Func<Task<Measured>> run, Func<Measured, double> by)
    {
        List<Measured> all = [];
        while (all.Count < runs) all.Add(await run());
        return all.MedianBy(by);
    }

    public string Tool(string name = "orleans-vif") => Path.Join(tools, name);

    public async Task<string> FileAsync(Shape shape, string extension = "parquet")
    {
        string path = Path.Join(folder, $"{shape.Name}-{shape.Rows}x{shape.Columns}.{extension}");
        if (!File.Exists(path)) await shape.WriteAsync(path);
        return path;
    }

    public Task<Measured> SelectAsync(string file, params string[] flags) =>
        RunAsync(Tool(), ["select", file, "--response", "y", "--json", .. flags]);

    public async Task<Measured> SelectAsync(Shape shape, int runs, params string[] flags)
    {
        string file = await FileAsync(shape);
        return await MedianAsync(
            runs,
            () => SelectAsync(file, shape.Interactions ? [.. flags, "--interactions"] : flags),
            run => run.Seconds());
    }

    /// <summary>Runs a peer in R. Its seconds leave out loading the data.</summary>
    public async Task<(double Seconds, double Lambda, string[] Selected, double Peak)> PeerAsync(
        string peer, Shape shape)
    {
        var run = await RunAsync(
            "Rscript",
            Path.Join(AppContext.BaseDirectory, "peers.R"),
            peer,
            await FileAsync(shape, "doubles"),
            $"{shape.Rows}",
            $"{shape.Columns}");
        string[] words = run.Output.Split(' ', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return (double.Parse(words[0], CultureInfo.InvariantCulture), double.Parse(words[1], CultureInfo.InvariantCulture), [.. words.Skip(2).Select(column => $"x{column}")], run.Peak);
    }
}
