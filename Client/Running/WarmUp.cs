using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using OrleansVif.Client.Printing;
using OrleansVif.Grains;
using OrleansVif.Grains.Wire;
using OrleansVif.Methods;
using OrleansVif.Validation;

namespace OrleansVif.Client.Running;

/// <summary>
/// Runs a tiny job on a spare core while the real one reads its file or waits for its silo. Vector kernels cannot be
/// precompiled for an unknown CPU, and compiling them would otherwise take longer than a small selection does.
/// </summary>
internal static class WarmUp
{
    private const int Rows = 210;

    /// <summary>Completes when no warm-up is running.</summary>
    public static Task Finished { get; private set; } = Task.CompletedTask;

    public static void Start(string[] args)
    {
        if (Environment.ProcessorCount == 1 || args.Contains("--cluster")) return;
        bool crossesSilo = !args.Contains("--in-process");
        ThreadStart? work = args switch
        {
            ["select", ..] => () => Select(MethodIn(args), crossesSilo),
            ["serve"] => () => Select(Method.RobustVif, crossesSilo: false),
            ["cv" or "stability" or "study", ..] when crossesSilo => Study,
            _ => null,
        };
        if (work is null) return;
        var finished = new TaskCompletionSource();
        Finished = finished.Task;
        new Thread(work + finished.SetResult) { IsBackground = true }.Start();
    }

    private static Method MethodIn(string[] args) =>
        MethodTable.All.FirstOrDefault(method => args.Contains(method.Name))?.Id ?? Method.RobustVif;

    /// <summary>One small run of each default method, while the silo starts.</summary>
    private static void Study()
    {
        var design = new SimulationOptions { Rows = Rows, Columns = 15 };
        var spec = new StudyJob(new StudyOptions { Designs = [design], Runs = 1 });
        Selector.StudyAsync(spec.Study, new RunOptions { Threads = 1 }).GetAwaiter().GetResult();
        WireSpec.Of(spec);
        RoundTrip([new Trial([], 0, [])], WireJson.Default.TrialArray);
    }

    private static void Select(Method method, bool crossesSilo)
    {
        double[] x = new double[Rows], y = new double[Rows];
        string[] g = new string[Rows];
        for (int i = 0; i < Rows; i++)
        {
            x[i] = Math.Sin(i);
            y[i] = Math.Sin(i) + Math.Sin(i * i);
            g[i] = i % 3 == 0 ? "a" : "b";
        }

        using var data = new Table(Column.Numeric("y", y), Column.Numeric("x", x), Column.Categorical("g", g));
        var options = new SelectionOptions { Response = "y", Method = method };
        var result = Selector.SelectAsync(data, options, new RunOptions { Threads = 1 }).GetAwaiter().GetResult();
        Page.Of(result).Print(new Terminal(TextWriter.Null, TextWriter.Null));
        if (!crossesSilo) return;
        WireSpec.Of(new SelectJob(new DataReference(""), new SelectionOptions { Response = "y" }));
        RoundTrip(result, WireJson.Default.SelectionResult);
    }

    private static void RoundTrip<T>(T value, JsonTypeInfo<T> type) =>
        JsonSerializer.Deserialize(JsonSerializer.Serialize(value, type), type);
}
