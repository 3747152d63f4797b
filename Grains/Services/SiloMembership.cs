using System.Collections.Concurrent;
using Microsoft.Extensions.Options;
using Orleans.Runtime.Placement;

namespace OrleansVif.Grains.Services;

/// <summary>The silos that can take work, and what each offers.</summary>
internal sealed class SiloMembership(
    IClusterMembershipService membership,
    IClusterManifestProvider manifests,
    ILocalSiloDetails local,
    IGrainFactory grains,
    IOptions<VifOptions> options)
{
    private readonly ConcurrentDictionary<SiloAddress, Capacity> _capacities = new()
    {
        [local.SiloAddress] = new Capacity(options.Value.Threads, options.Value.Memory),
    };

    public string LocalName { get; } = local.SiloAddress.ToParsableString();

    public Capacity LocalCapacity => _capacities[local.SiloAddress];

    /// <summary>
    /// The active silos, in a fixed order. Orleans places no grain on a new silo until it knows that silo's grain
    /// types.
    /// </summary>
    public SiloAddress[] Active
    {
        get
        {
            var active = manifests.Current.Silos.Keys.Where(IsActive).Order().ToArray();
            return active.Length > 0 ? active : [local.SiloAddress];
        }
    }

    /// <summary>Makes a call that, if it activates its grain, activates it on the silo given.</summary>
    public static async Task<T> CallOnAsync<T>(SiloAddress silo, Func<Task<T>> call)
    {
        RequestContext.Set(IPlacementDirector.PlacementHintKey, silo);
        return await call();
    }

    public async Task<Capacity> CapacityAsync(SiloAddress silo)
    {
        if (_capacities.TryGetValue(silo, out var known)) return known;
        var grain = grains.GetGrain<ICapacityGrain>(silo.ToParsableString());
        var capacity = await CallOnAsync(silo, grain.GetAsync);
        _capacities[silo] = capacity;
        return capacity;
    }

    public Task<Capacity[]> CapacitiesAsync() => Task.WhenAll(Active.Select(CapacityAsync));

    private bool IsActive(SiloAddress silo) => membership.CurrentSnapshot.GetSiloStatus(silo) == SiloStatus.Active;
}
