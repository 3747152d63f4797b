using System.Text.Json;
using OrleansVif.Client.Printing;
using OrleansVif.Grains;

namespace OrleansVif.Client.Running;

/// <summary>
/// Runs a tiny job on a spare core while the real one reads its flags and its file. Vector kernels cannot be precompiled for
/// an unknown CPU, and compiling them would otherwise take longer than a small selection does.
/// </summary>
internal static class WarmUp
{
    private const int Rows = 210;

    public static void Start(string[] args)
    {
        if (Environment.ProcessorCount > 1 && args is ["select", ..] && !args.Contains("--cluster"))
            new Thread(() => Run(args.Contains("robust-stepwise") ? Method.RobustStepwise : Method.RobustVif, !args.Contains("--in-process"))) { IsBackground = true }.Start();
    }

    private static void Run(Method method, bool crossesSilo)
    {
        double[] x = new double[Rows], y = new double[Rows];
        string[] g = new string[Rows];
        for (int i = 0; i < Rows; i++) (x[i], y[i], g[i]) = (Math.Sin(i), Math.Sin(i) + Math.Sin(i * i), i % 3 == 0 ? "a" : "b");
        using var data = new Table(Column.Numeric("y", y), Column.Numeric("x", x), Column.Categorical("g", g));
        var result = Selector.SelectAsync(data, new SelectionOptions { Response = "y", Method = method }, new RunOptions { Threads = 1 }).GetAwaiter().GetResult();
        Page.Of(result).Print(new Terminal(TextWriter.Null, TextWriter.Null));
        if (crossesSilo) RoundTrip(result);
    }

    private static void RoundTrip(SelectionResult result)
    {
        var spec = new SelectJob(new DataReference(""), new SelectionOptions { Response = "y" });
        JsonSerializer.Deserialize(JsonSerializer.Serialize(spec, WireJson.Default.JobSpec), WireJson.Default.JobSpec);
        JsonSerializer.Deserialize(JsonSerializer.Serialize(result, WireJson.Default.SelectionResult), WireJson.Default.SelectionResult);
    }
}
