using Microsoft.Extensions.Hosting;
using OrleansVif.Grains.Hosting;

namespace OrleansVif.Silo;

/// <summary>Gives the memory of finished jobs back to the system. An idle process would not collect it by itself.</summary>
internal sealed class IdleTrimmer(JobMetrics jobs) : BackgroundService
{
    private const long WorthTrimming = 16 << 20;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(2));
        long trimmedAt = 0;
        for (bool wasIdle = true; await timer.WaitForNextTickAsync(stoppingToken); wasIdle = jobs.IsIdle)
        {
            if (!wasIdle || !jobs.IsIdle || GC.GetTotalAllocatedBytes() - trimmedAt < WorthTrimming) continue;
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
            trimmedAt = GC.GetTotalAllocatedBytes();
        }
    }
}
