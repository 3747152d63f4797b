using Microsoft.Extensions.Hosting;
using OrleansVif.Grains.Services;
using OrleansVif.Kernels;

namespace OrleansVif.Silo;

/// <summary>
/// Gives the memory of finished jobs back to the system. An idle process would not collect it by itself.
/// </summary>
internal sealed class IdleTrimmer(JobMetrics jobs, TimeProvider time) : BackgroundService
{
    private const long WorthTrimming = 16 << 20;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(TimeSpan.FromSeconds(2), time);
        long allocatedAtTrim = 0;
        bool wasIdle = true;
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            bool hasGarbage = GC.GetTotalAllocatedBytes() - allocatedAtTrim >= WorthTrimming;
            if (wasIdle && jobs.IsIdle && hasGarbage)
            {
                Pages.ReturnUnused();
                allocatedAtTrim = GC.GetTotalAllocatedBytes();
            }

            wasIdle = jobs.IsIdle;
        }
    }
}
