using System.Diagnostics.Metrics;

namespace OrleansVif.Grains.Hosting;

/// <summary>The instruments of one silo.</summary>
internal sealed class JobMetrics
{
    public JobMetrics(IMeterFactory meters, Storage.IDataStore store)
    {
        var meter = meters.Create(VifHostingExtensions.MeterName);
        Running = meter.CreateUpDownCounter<long>("orleans_vif.jobs.running", "{job}", "Jobs that this silo leads and that are running.");
        Finished = meter.CreateCounter<long>("orleans_vif.jobs.finished", "{job}", "Jobs that finished on this silo, by state.");
        Workers = meter.CreateUpDownCounter<long>("orleans_vif.workers.active", "{grain}", "Shard and part grains that hold memory on this silo.");
        Candidates = meter.CreateCounter<long>("orleans_vif.candidates.answered", "{candidate}", "Answers that this silo's shards have computed.");
        meter.CreateObservableGauge("orleans_vif.columns.cached", () => store.CachedBytes, "By", "Columns that this silo keeps in memory.");
    }

    public UpDownCounter<long> Running { get; }

    public Counter<long> Finished { get; }

    public UpDownCounter<long> Workers { get; }

    public Counter<long> Candidates { get; }
}
