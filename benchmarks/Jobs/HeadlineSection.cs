using System.Globalization;
using static OrleansVif.Benchmarks.Jobs.Bench;

namespace OrleansVif.Benchmarks.Jobs;

/// <summary>Like against like: a small model from a CSV file, by us and by the fastest peer that Debian has.</summary>
internal static class HeadlineSection
{
    private const int Runs = 3;

    public static async Task RunAsync(Bench bench)
    {
        var shape = Shape.Square;
        string file = await bench.FileAsync(shape, "csv");
        string script = Path.Join(AppContext.BaseDirectory, "headline.R");
        var peer = await MedianAsync(Runs, () => Bench.RunAsync("Rscript", script, file), run => run.Wall);
        string[] words = peer.Output.Split(' ', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        double peerSeconds = double.Parse(words[0], CultureInfo.InvariantCulture);

        Table(
            $"From CSV, {shape.Rows:N0} × {shape.Columns:N0}",
            "Method",
            "Selection, seconds",
            "Peer ÷ this",
            "Start to exit, seconds",
            "Peer ÷ this",
            "True terms",
            "False terms");
        Print("`fread`, then `glmnet(dfmax = 20)`", peerSeconds, peer.Wall, words[1..]);
        foreach (string method in new[] { "robust-vif", "robust-stepwise" })
        {
            var run = await MedianAsync(Runs, () => bench.SelectAsync(file, "--method", method), run => run.Wall);
            Print($"`{method}`", run.Seconds(), run.Wall, run.Selected);
        }

        void Print(string name, double seconds, double wall, string[] selected) => Row(
            name,
            $"{seconds:G3}",
            $"{peerSeconds / seconds:0.0}",
            $"{wall:G3}",
            $"{peer.Wall / wall:0.0}",
            $"{shape.Judge(selected).True} of {shape.Targets}",
            $"{shape.Judge(selected).False}");
    }
}
