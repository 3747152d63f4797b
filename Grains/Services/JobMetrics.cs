using System.Diagnostics.Metrics;
using OrleansVif.Grains.Storage;

namespace OrleansVif.Grains.Services;

/// <summary>The instruments of one silo.</summary>
internal sealed class JobMetrics
{
    public const string MeterName = "OrleansVif";

    private int _running;
    private int _workers;

    public JobMetrics(IMeterFactory meters, IDataStore store)
    {
        var meter = meters.Create(MeterName);
        meter.CreateObservableGauge(
            "orleans_vif.jobs.running",
            () => Volatile.Read(ref _running),
            "{job}",
            "Jobs that this silo leads and that are running.");
        Finished = meter.CreateCounter<long>(
            "orleans_vif.jobs.finished", "{job}", "Jobs that finished on this silo, by state.");
        meter.CreateObservableGauge(
            "orleans_vif.workers.active",
            () => Volatile.Read(ref _workers),
            "{grain}",
            "Shard and part grains that hold memory on this silo.");
        Candidates = meter.CreateCounter<long>(
            "orleans_vif.candidates.answered", "{candidate}", "Answers that this silo's shards have computed.");
        meter.CreateObservableGauge(
            "orleans_vif.columns.cached", () => store.CachedBytes, "By", "Columns that this silo keeps in memory.");
    }

    /// <summary>Whether no job has anything on this silo.</summary>
    public bool IsIdle => Volatile.Read(ref _running) + Volatile.Read(ref _workers) == 0;

    public Counter<long> Finished { get; }

    public Counter<long> Candidates { get; }

    public void CountRunning(int change) => Interlocked.Add(ref _running, change);

    public void CountWorkers(int change) => Interlocked.Add(ref _workers, change);
}
