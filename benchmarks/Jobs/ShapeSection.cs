using static OrleansVif.Benchmarks.Jobs.Bench;

namespace OrleansVif.Benchmarks.Jobs;

/// <summary>The time per cell across shapes of data, and how time and memory grow with its size.</summary>
internal static class ShapeSection
{
    public static readonly Shape Interactions = new("interactions", 2000, 1500) { Interactions = true };

    private static readonly Shape Tall = new("tall", 1_000_000, 200), Wide = new("wide", 1000, 100_000);

    public static async Task ShapesAsync(Bench bench)
    {
        Shape[] shapes = [Shape.Square, Tall, Wide, Interactions, Shape.Square with { Name = "tied", IsTied = true }, Shape.Square with { Name = "acceptances", Targets = 200 }];
        Table(
            "Shapes",
            "Shape",
            "Rows × candidates",
            "Method",
            "Seconds",
            "ns per cell",
            "÷ square",
            "Peak memory",
            "True terms",
            "False terms");
        foreach (string method in new[] { "robust-vif", "robust-stepwise" })
        {
            // The screen has a section of its own.
            foreach (var shape in shapes.Where(shape => !shape.Interactions || method == "robust-vif"))
            {
                var (run, ratio) = await BesideTheSquareAsync(bench, shape, method);
                double perCell = 1e9 * run.Seconds() / shape.Cells;
                var (found, wrong) = shape.Judge(run.Selected);
                string planted = !shape.Interactions ? "" : run.Selected.Contains(shape.Planted) ? ", with the product" : ", without the product";
                Row(
                    shape.Name, $"{shape.Rows:N0} × {shape.Cells / shape.Rows:N0}", $"`{method}`", $"{run.Seconds():G3}", $"{perCell:F1}", $"{ratio:F2}",
                    Megabytes(
                        run.Peak), $"{found} of {shape.Targets + (shape.Interactions ? 1 : 0)}{planted}", $"{wrong}");
            }
        }
    }

    public static async Task GrowthAsync(Bench bench)
    {
        Table(
            "Ten times the data, with `robust-vif`, from start to exit",
            "From",
            "To",
            "Format",
            "Seconds",
            "Ratio",
            "Peak memory",
            "Ratio");
        foreach (var (small, large) in new[] { (Tall with { Rows = Tall.Rows / 10 }, Tall), (Wide with { Columns = Wide.Columns / 10 }, Wide) })
        {
            foreach (string format in large == Wide ? ["parquet", "csv"] : new[] { "parquet" })
            {
                // In-process, so that the silo's fixed start does not flatter the ratio.
                var (before, after) = (await RunAsync(small, format), await RunAsync(large, format));
                Row(
                    $"{small.Rows:N0} × {small.Columns:N0}", $"{large.Rows:N0} × {large.Columns:N0}", format, $"{before.Wall:F2}, {after.Wall:F2}", $"{after.Wall / before.Wall:F1}",
                    $"{Megabytes(before.Peak)}, {Megabytes(after.Peak)}", $"{after.Peak / before.Peak:F1}");
            }
        }

        async Task<Measured> RunAsync(Shape shape, string format)
        {
            string file = await bench.FileAsync(shape, format);
            return await MedianAsync(3, () => bench.SelectAsync(file, "--in-process"), run => run.Wall);
        }
    }

    public static async Task OutOfCoreAsync(Bench bench)
    {
        Table(
            "Data larger than `--memory 1GB`",
            "File",
            "Size",
            "Seconds",
            "Peak memory",
            "Unbounded: seconds",
            "Peak memory",
            "Same result");
        foreach (var (shape, format) in new[] { (new Shape("large", 100_000, 5400), "parquet"), (new Shape("large", 100_000, 1100), "csv") })
        {
            string file = await bench.FileAsync(shape, format);
            var (bounded, free) = (await bench.SelectAsync(file, "--memory", "1GB"), await bench.SelectAsync(file));
            bool same = bounded.Json.GetProperty("coefficients").GetRawText() == free.Json.GetProperty("coefficients").GetRawText();
            Row(
                $"{format}, {shape.Rows:N0} × {shape.Columns:N0}", Megabytes(new FileInfo(file).Length), $"{bounded.Wall:F1}", Megabytes(bounded.Peak),
                $"{free.Wall:F1}", Megabytes(free.Peak), same ? "yes" : "NO");
        }
    }

    /// <summary>
    /// Runs a shape several times, each between two runs of the square, so that a slow spell of the machine hits both. Returns the
    /// run whose time per cell, over that of its neighbours, is the median.
    /// </summary>
    private static async Task<(Measured Run, double Ratio)> BesideTheSquareAsync(
        Bench bench, Shape shape, string method)
    {
        if (shape == Shape.Square) return (await RunAsync(shape, 7), 1);
        await bench.FileAsync(shape);
        List<(Measured Run, double Ratio)> rounds = [];
        double before = (await RunAsync(Shape.Square, 1)).Seconds();
        while (rounds.Count < (shape.Interactions || shape.Targets > Shape.Square.Targets ? 3 : 7))
        {
            var (run, after) = (await RunAsync(shape, 1), (await RunAsync(Shape.Square, 1)).Seconds());
            rounds.Add((run, run.Seconds() / shape.Cells / ((before + after) / 2 / Shape.Square.Cells)));
            before = after;
        }

        return rounds.MedianBy(round => round.Ratio);

        Task<Measured> RunAsync(Shape data, int runs) => bench.SelectAsync(data, runs, "--method", method);
    }
}
