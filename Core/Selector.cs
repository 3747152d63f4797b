using OrleansVif.Running;
using OrleansVif.Scanning;
using OrleansVif.Selection;
using OrleansVif.Validation;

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
        ColumnSource data,
        SelectionOptions options,
        RunOptions? run = null,
        CancellationToken cancellationToken = default)
    {
        run ??= new RunOptions();
        var trace = run.Trace ? new TraceList() : null;
        var hooks = new SelectionHooks { Trace = trace, Progress = run.Progress is null ? null : run.Progress.Report };
        using var pool = new ComputePool(run.Threads);
        var scanner = new LocalScanner(data, pool);
        var selecting = pool.RunAsync(() => SelectionRun.RunAsync(scanner, options, hooks, cancellationToken));
        var result = await selecting.ConfigureAwait(false);
        return result with { Trace = trace };
    }

    /// <summary>Compares methods by how well they predict rows that they have not seen.</summary>
    /// <param name="data">The response and the covariates.</param>
    /// <param name="options">What to select. Its method is ignored.</param>
    /// <param name="validation">The methods and the folds.</param>
    /// <param name="run">Threads and progress.</param>
    /// <param name="cancellationToken">Stops the job.</param>
    /// <exception cref="InputException">The data or the options cannot be used.</exception>
    public static Task<CrossValidationResult> CrossValidateAsync(
        ColumnSource data,
        SelectionOptions options,
        CrossValidationOptions? validation = null,
        RunOptions? run = null,
        CancellationToken cancellationToken = default) =>
        RunAsync<CrossValidationResult>(
            pool => new CrossValidation(data, options, validation ?? new(), pool), run, cancellationToken);

    /// <summary>Selects under many random orders of the candidates, and counts how often each term is chosen.</summary>
    /// <param name="data">The response and the covariates.</param>
    /// <param name="options">What to select, and how.</param>
    /// <param name="orders">The number of orders.</param>
    /// <param name="run">Threads and progress.</param>
    /// <param name="cancellationToken">Stops the job.</param>
    /// <exception cref="InputException">The data or the options cannot be used.</exception>
    public static Task<StabilityResult> StabilityAsync(
        ColumnSource data,
        SelectionOptions options,
        int orders = 100,
        RunOptions? run = null,
        CancellationToken cancellationToken = default) =>
        RunAsync<StabilityResult>(pool => new Stability(data, options, orders, pool), run, cancellationToken);

    /// <summary>Runs methods on simulated data, and counts how often they find the true terms.</summary>
    /// <param name="options">The designs, the methods and the number of runs.</param>
    /// <param name="run">Threads and progress.</param>
    /// <param name="cancellationToken">Stops the job.</param>
    /// <exception cref="InputException">The options cannot be used.</exception>
    public static Task<StudyResult> StudyAsync(
        StudyOptions options, RunOptions? run = null, CancellationToken cancellationToken = default) =>
        RunAsync<StudyResult>(pool => new SimulationStudy(options, pool), run, cancellationToken);

    private static async Task<TResult> RunAsync<TResult>(
        Func<ComputePool, Study> plan, RunOptions? run, CancellationToken cancellation)
    {
        run ??= new RunOptions();
        using var pool = new ComputePool(run.Threads);
        var running = pool.RunAsync(() => plan(pool).RunAsync(pool.Threads, run.Progress, cancellation));
        return (TResult)await running.ConfigureAwait(false);
    }
}
