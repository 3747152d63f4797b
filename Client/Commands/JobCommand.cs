using System.CommandLine;
using System.Diagnostics;
using OrleansVif.Client.Flags;
using OrleansVif.Client.Running;
using OrleansVif.Grains;

namespace OrleansVif.Client.Commands;

/// <summary>A command that runs a job: it reads its spec from the flags, runs it where they say, and delivers the result.</summary>
internal abstract class JobCommand(string name, string description) : Command(name, description)
{
    /// <summary>Adds the flags that all such commands end with, and the action.</summary>
    protected void Runs<TResult>(Terminal terminal, Func<ParseResult, JobSpec> read)
        where TResult : notnull
    {
        var output = new OutputFlags(this, isSelection: typeof(TResult) == typeof(SelectionResult));
        var placement = new PlacementFlags(this);
        SetAction(async (parsed, cancellation) =>
        {
            var clock = Stopwatch.StartNew();
            var (spec, where) = (read(parsed), placement.Read(parsed));
            spec.Validate();
            using var delivery = output.Open(parsed, terminal, (spec as DataJob)?.Data.Path);

            // Anyone may ask for the report of a job on a cluster, later.
            if (spec is SelectJob select)
                spec = select with { Trace = delivery.Trace is not null, Options = select.Options with { Diagnostics = delivery.Report is not null || where.Cluster is not null } };
            if (where.Cluster is not null)
            {
                await ClusterRun.RunAsync(spec, where, terminal, delivery, cancellation);
                return;
            }

            delivery.Deliver(await ProgressBar.ShowAsync<object>(terminal, async progress =>
            {
                var run = new LocalRun(where, terminal, progress, delivery.Trace);
                var running = run.RunAsync<TResult>(spec, cancellation);

                // The main thread has nothing else to do, and suspending each of its callers would have to be compiled first.
                var result = terminal.OwnsProcess ? running.GetAwaiter().GetResult() : await running;
                return result is SelectionResult { Timings: var timings } selection
                    ? selection with { Timings = timings with { ReadSeconds = timings.ReadSeconds + run.OpenSeconds, TotalSeconds = clock.Elapsed.TotalSeconds } }
                    : result;
            }));
        });
    }
}
