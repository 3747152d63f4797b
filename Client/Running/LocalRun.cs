using System.Diagnostics;
using OrleansVif.Columns;
using OrleansVif.Data;
using OrleansVif.Data.Input;
using OrleansVif.Data.Output;
using OrleansVif.Grains;
using OrleansVif.Grains.Hosting;
using OrleansVif.Grains.Storage;
using OrleansVif.Running;
using OrleansVif.Scanning;
using OrleansVif.Selection;

namespace OrleansVif.Client.Running;

/// <summary>Runs one job on this machine, on embedded silos or on plain threads.</summary>
internal sealed class LocalRun(Placement placement, Terminal terminal, IProgress<JobProgress>? progress, Stream? trace)
{
    private long Memory => placement.Memory ?? MemoryBudget.DefaultBytes;

    private int Sharers => Math.Max(placement.Silos, 1);

    /// <summary>Embedded silos share the threads and the columns, but each has work space of its own.</summary>
    private Capacity Share => new(placement.Threads, Memory / Sharers);

    /// <summary>The time that went to the data before the job began.</summary>
    public double OpenSeconds { get; private set; }

    public Task<TResult> RunAsync<TResult>(JobSpec spec, CancellationToken cancellation) => terminal.OwnsProcess && placement.Memory is long bound
        ? HeapLimit.RunAsync(bound, stop => RunHereAsync<TResult>(spec, stop), cancellation)
        : RunHereAsync<TResult>(spec, cancellation);

    private async Task<TResult> RunHereAsync<TResult>(JobSpec spec, CancellationToken cancellation)
    {
        using var pool = new ComputePool(placement.Threads);
        var opening = spec is DataJob job ? pool.Run(() => Open(job, pool, cancellation)) : null;
        try
        {
            return placement.Silos == 0
                ? (TResult)await pool.RunAsync(async () => await InProcessAsync(spec, opening is null ? null : await opening, pool, cancellation))
                : await EmbeddedAsync<TResult>(spec, opening, pool, cancellation);
        }
        finally
        {
            pool.Drain();
            if (opening is { IsCompletedSuccessfully: true }) opening.Result.Dispose();
        }
    }

    private ColumnSource Open(DataJob job, ComputePool pool, CancellationToken cancellation)
    {
        var (clock, data, budget) = (Stopwatch.StartNew(), job.Data, MemoryBudget.ForColumns(Memory));
        var source = DataFile.Open(data.Path, new ReadContext(InputFile.NameOf(data.Path), data.Read, budget, pool, cancellation)
        {
            Sized = (rows, columns) => budget.Spare = MemoryEstimate.Spare(Sharers * job.ShareOf(Share, rows, columns).Bytes, Memory),
            Progress = fraction => progress?.Report(new JobProgress("reading the file", fraction, [])),
        });
        OpenSeconds = clock.Elapsed.TotalSeconds;
        return source;
    }

    /// <summary>Parquet opens without reading its numbers, so they are read here until the silos are up.</summary>
    private void ReadAhead(CachedSource source, Task starting, CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        source.ReadAhead(() => !starting.IsCompleted && !cancellation.IsCancellationRequested);
        OpenSeconds += clock.Elapsed.TotalSeconds;
    }

    private async Task<object> InProcessAsync(JobSpec spec, ColumnSource? data, ComputePool pool, CancellationToken cancellation)
    {
        var (parts, bytes) = spec.ShareOf(Share, data?.RowCount ?? 0, data?.Columns.Count ?? 0);
        MemoryEstimate.Require(bytes, Memory);
        if (spec is not SelectJob select) return await spec.Plan(data, pool).RunAsync(parts, progress, cancellation);
        using var writer = trace is null ? null : new TraceWriter(trace);
        var hooks = new SelectionHooks { Trace = writer, Progress = progress is null ? null : progress.Report };
        return await SelectionRun.RunAsync(new LocalScanner(data!, pool), select.Options, hooks, cancellation);
    }

    private async Task<TResult> EmbeddedAsync<TResult>(JobSpec spec, Task<ColumnSource>? opening, ComputePool pool, CancellationToken cancellation)
    {
        // The file is read while the silos start.
        var starting = Task.Run(() => EmbeddedCluster.StartAsync(placement.Silos, pool, new LocalData(opening, trace), Share.Memory, placement.Logging), cancellation);
        string id = spec.NewId();
        bool isSubmitted = false;
        try
        {
            if (opening is not null && await opening is CachedSource lazy) await pool.Run(() => ReadAhead(lazy, starting, cancellation));
            var jobs = (await starting.WaitAsync(cancellation)).Jobs;
            isSubmitted = true;
            return await jobs.GetResultAsync<TResult>(await jobs.SubmitAsync(spec, id, CancellationToken.None), progress, cancellation);
        }
        catch (OperationCanceledException) when (isSubmitted)
        {
            await (await starting).Jobs.CancelAsync(id, CancellationToken.None);
            throw;
        }
        finally
        {
            if (!terminal.OwnsProcess) await (await starting).DisposeAsync();
        }
    }
}
