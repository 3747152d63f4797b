using Microsoft.Extensions.Hosting;
using OrleansVif.Grains;
using OrleansVif.Grains.Jobs;

namespace OrleansVif.Silo;

/// <summary>Wakes the jobs of a silo as soon as it is dead. The reminder would only do so at its next tick.</summary>
internal sealed class JobWaker(IClusterMembershipService membership, IGrainFactory grains, TimeProvider time)
    : BackgroundService
{
    /// <summary>The other silos and the grain directory need a moment to learn of the death.</summary>
    private static readonly TimeSpan Settling = TimeSpan.FromSeconds(1);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var last = membership.CurrentSnapshot;
        await foreach (var snapshot in membership.MembershipUpdates.WithCancellation(stoppingToken))
        {
            bool hasLostOne = snapshot.Members.Values.Any(silo => HasDied(silo, last));
            last = snapshot;
            if (hasLostOne) WakeAsync(stoppingToken).Ignore();
        }
    }

    private static bool HasDied(ClusterMember silo, ClusterMembershipSnapshot before) =>
        silo.Status == SiloStatus.Dead
        && before.Members.GetValueOrDefault(silo.SiloAddress) is { Status: not SiloStatus.Dead };

    /// <summary>If this fails, the reminder is still there.</summary>
    private async Task WakeAsync(CancellationToken stop)
    {
        await Task.Delay(Settling, time, stop);
        var registry = grains.GetGrain<IRegistryGrain>(0).AsReference<IRemindable>();
        await registry.ReceiveReminder(RegistryGrain.ReminderName, default, stop);
    }
}
