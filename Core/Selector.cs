using OrleansVif.Scanning;
using OrleansVif.Selection;

namespace OrleansVif;

/// <summary>Runs jobs on the threads of this process. A cluster runs the same code and gives the same bits.</summary>
public static class Selector
{
    /// <summary>Selects terms and fits them.</summary>
    /// <param name="data">The response and the covariates.</param>
    /// <param name="options">What to select, and how.</param>
    /// <param name="run">Threads and progress.</param>
    /// <param name="cancellationToken">Stops the job.</param>
    /// <exception cref="InputException">The data or the options cannot be used.</exception>
    public static async Task<SelectionResult> SelectAsync(
        ColumnSource data, SelectionOptions options, RunOptions? run = null, CancellationToken cancellationToken = default)
    {
        run ??= new RunOptions();
        var trace = run.Trace ? new TraceList() : null;
        var journal = new Journal { Trace = trace, Progress = run.Progress is { } progress ? progress.Report : null };
        using var pool = new ComputePool(run.Threads);
        var result = await pool.RunAsync(() => SelectionRun.RunAsync(new LocalScanner(data, pool), options, journal, cancellationToken)).ConfigureAwait(false);
        return result with { Trace = trace };
    }
}
