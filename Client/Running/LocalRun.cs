using System.Diagnostics;
using OrleansVif.Columns;
using OrleansVif.Data;
using OrleansVif.Data.Output;
using OrleansVif.Grains;
using OrleansVif.Grains.Hosting;
using OrleansVif.Grains.Storage;
using OrleansVif.Scanning;
using OrleansVif.Selection;

namespace OrleansVif.Client.Running;

/// <summary>Runs one job on this machine, on embedded silos or on plain threads.</summary>
internal sealed class LocalRun(Placement placement, Terminal terminal, IProgress<JobProgress>? progress, Stream? trace)
{
    private long Memory => placement.Memory ?? MemoryBudget.DefaultBytes;

    /// <summary>The time that went to the data before the job began.</summary>
    public double OpenSeconds { get; private set; }

    public async Task<TResult> RunAsync<TResult>(JobSpec spec, CancellationToken cancellation)
    {
        if (terminal.OwnsProcess && placement.Memory is long bound) LimitHeap(bound);
        using var pool = new ComputePool(placement.Threads);
        var opening = spec is DataJob job ? pool.Run(() => Open(job.Data, pool, cancellation)) : null;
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

    /// <summary>Makes the collector keep garbage within the bound, as it would in a container of that size.</summary>
    private static void LimitHeap(long bytes)
    {
        AppContext.SetData("GCHeapHardLimit", (ulong)bytes);
        GC.RefreshMemoryLimit();
    }

    private ColumnSource Open(DataReference data, ComputePool pool, CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        var source = DataFile.Open(data.Path, new ReadContext(DataFile.NameOf(data.Path), data.Read, MemoryBudget.ForColumns(Memory), pool, cancellation)
        {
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
        var (parts, bytes) = spec.ShareOf(new Capacity(pool.Threads, Memory), data?.RowCount ?? 0, data?.Columns.Count ?? 0);
        WorkSpace.Require(bytes, Memory);
        if (spec is not SelectJob select) return await spec.Plan(data, pool).RunAsync(parts, progress, cancellation);
        using var writer = trace is null ? null : new TraceWriter(trace);
        var journal = new Journal { Trace = writer, Progress = progress is null ? null : progress.Report };
        return await SelectionRun.RunAsync(new LocalScanner(data!, pool), select.Options, journal, cancellation);
    }

    private async Task<TResult> EmbeddedAsync<TResult>(JobSpec spec, Task<ColumnSource>? opening, ComputePool pool, CancellationToken cancellation)
    {
        // The file is read while the silos start.
        var starting = Task.Run(() => EmbeddedCluster.StartAsync(placement.Silos, pool, new LocalData(opening, trace), Memory, placement.Logging), cancellation);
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
