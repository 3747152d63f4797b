using System.Collections.Concurrent;
using Microsoft.Extensions.Options;
using Orleans.Runtime.Placement;

namespace OrleansVif.Grains.Hosting;

/// <summary>The silos that can take work, and what each offers.</summary>
internal sealed class SiloRoster(
    IClusterMembershipService membership, IClusterManifestProvider manifests, ILocalSiloDetails local, IGrainFactory grains, IOptions<VifOptions> options)
{
    private readonly ConcurrentDictionary<SiloAddress, Capacity> _capacities = new() { [local.SiloAddress] = new(options.Value.Threads, options.Value.Memory) };

    public string LocalName { get; } = local.SiloAddress.ToParsableString();

    public Capacity Local => _capacities[local.SiloAddress];

    /// <summary>The active silos, in a fixed order. Orleans places no grain on a new silo until it knows that silo's grain types.</summary>
    public SiloAddress[] Active =>
        manifests.Current.Silos.Keys.Where(silo => membership.CurrentSnapshot.GetSiloStatus(silo) == SiloStatus.Active).Order().ToArray()
            is { Length: > 0 } active ? active : [local.SiloAddress];

    /// <summary>Makes a call that, if it activates its grain, activates it on the silo given.</summary>
    public static async Task<T> CallOnAsync<T>(SiloAddress silo, Func<Task<T>> call)
    {
        RequestContext.Set(IPlacementDirector.PlacementHintKey, silo);
        return await call();
    }

    public async Task<Capacity> CapacityAsync(SiloAddress silo) => _capacities.TryGetValue(silo, out var known)
        ? known
        : _capacities[silo] = await CallOnAsync(silo, grains.GetGrain<ICapacityGrain>(silo.ToParsableString()).GetAsync);

    public Task<Capacity[]> CapacitiesAsync() => Task.WhenAll(Active.Select(CapacityAsync));
}

/// <inheritdoc cref="ICapacityGrain"/>
[GrainType("vif-capacity")]
internal sealed class CapacityGrain(SiloRoster roster) : Grain, ICapacityGrain
{
    public Task<Capacity> GetAsync() => Task.FromResult(roster.Local);
}
