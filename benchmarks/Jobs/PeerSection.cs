using System.Diagnostics;
using OrleansVif.Kernels;
using OrleansVif.Methods;
using OrleansVif.Tests.Oracle;
using static OrleansVif.Benchmarks.Jobs.Bench;

namespace OrleansVif.Benchmarks.Jobs;

/// <summary>Our methods through the embedded silo, beside the peers, the scalar oracle and the floor, on the square data.</summary>
internal static class PeerSection
{
    public static async Task RunAsync(Bench bench)
    {
        var shape = Shape.Square;
        var glmnet = await bench.PeerAsync("glmnet", shape);
        double[][] data = shape.Load();
        double floor = Floor(data);
        Table(
            $"Peers, {shape.Rows:N0} × {shape.Columns:N0} ({Megabytes(shape.Bytes)})",
            "Method",
            "Seconds",
            "glmnet path ÷ this",
            "This ÷ floor",
            "Peak memory",
            "True terms",
            "False terms");
        Print("Floor: one dot product per column", floor, null, null);
        foreach (var method in Enum.GetValues<Method>().Select(MethodTable.NameOf))
        {
            var run = await bench.SelectAsync(shape, runs: 5, "--method", method);
            Print(
                method == "lasso" ? "`lasso`, with λ by cross-validation" : $"`{method}`",
                run.Seconds(),
                run.Peak,
                run.Selected);
        }

        var path = await bench.SelectAsync(shape, runs: 1, "--method", "lasso", "--lambda", $"{glmnet.Lambda:R}");
        Print("`lasso`, the path down to glmnet's last λ", path.Seconds(), path.Peak, path.Selected);

        var clock = Stopwatch.StartNew();
        var tests = ScalarRobustVif.Run(data[0], data[1..], Environment.ProcessorCount);
        Print(
            "Scalar oracle of `robust-vif`",
            clock.Elapsed.TotalSeconds,
            null,
            [.. tests.Index().Where(test => test.Item.Accepted).Select(test => $"x{test.Index + 1}")]);
        Print("glmnet, one default path", glmnet.Seconds, glmnet.Peak, glmnet.Selected);
        foreach (var (peer, name) in new[] { ("cv.glmnet", "`cv.glmnet`, at `lambda.min`"), ("rlm", "A marginal `MASS::rlm` for each column") })
        {
            var run = await bench.PeerAsync(peer, shape);
            Print(name, run.Seconds, run.Peak, run.Selected);
        }

        void Print(string name, double seconds, double? peak, string[]? selected) => Row(
            name,
            $"{seconds:G3}",
            $"{glmnet.Seconds / seconds:#,0.0#}",
            $"{seconds / floor:N0}",
            peak is null ? "" : Megabytes(peak.Value),
            selected is null ? "" : $"{shape.Judge(selected).True} of {shape.Targets}",
            selected is null ? "" : $"{shape.Judge(selected).False}");
    }

    /// <summary>The seconds of the fastest of several passes over the matrix, on all cores.</summary>
    private static double Floor(double[][] data) => Enumerable.Range(0, 9).Min(_ =>
    {
        double[] products = new double[data.Length];
        var clock = Stopwatch.StartNew();
        Parallel.For(1, data.Length, j => products[j] = VectorMath.Dot(data[j], data[0]));
        return clock.Elapsed.TotalSeconds;
    });
}
