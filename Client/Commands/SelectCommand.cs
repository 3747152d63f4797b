using System.CommandLine;
using System.Diagnostics;
using OrleansVif.Client.Flags;
using OrleansVif.Client.Printing;
using OrleansVif.Client.Running;
using OrleansVif.Grains;

namespace OrleansVif.Client.Commands;

/// <summary><c>select</c>: picks the terms that matter, and fits them.</summary>
internal sealed class SelectCommand : Command
{
    public SelectCommand(Terminal terminal)
        : base("select", "Pick the terms that matter, and fit them.")
    {
        var method = this.Choice<Method>("--method", "The method. [default: robust-vif]");
        var problem = new ProblemFlags(this);
        var order = this.Choice<CandidateOrder>("--order", "VIF: the order of the candidates. [default: file]");
        var trace = this.Text("--trace", "FILE.csv", "Write a row for every test.");
        var json = this.Json();
        var placement = new PlacementFlags(this);
        var shards = this.Number<int>("--shards", "The shard grains. [default: one for each silo]");

        SetAction(async (parsed, cancellation) =>
        {
            var clock = Stopwatch.StartNew();
            var (data, options) = problem.Read(parsed);
            options = options with { Method = parsed.GetValue(method) ?? options.Method, Order = parsed.GetValue(order) ?? options.Order };
            var spec = new SelectJob(data, options) { Trace = parsed.GetValue(trace) is not null, Shards = parsed.GetValue(shards) };
            spec.Validate();
            using var files = new OutputFiles(data.Path);
            var traceFile = files.Open(parsed.GetValue(trace));
            var result = await ProgressBar.ShowAsync(terminal, async progress =>
            {
                var run = new LocalRun(placement.Read(parsed), terminal, progress, traceFile);
                var result = await run.RunAsync<SelectionResult>(spec, cancellation);
                return result with { Timings = result.Timings with { ReadSeconds = result.Timings.ReadSeconds + run.OpenSeconds, TotalSeconds = clock.Elapsed.TotalSeconds } };
            });
            files.Commit();
            terminal.Warn(result.Warnings);
            if (parsed.GetValue(json)) JsonOutput.Print(terminal, result);
            else SelectionText.Print(terminal, result);
        });
    }
}
