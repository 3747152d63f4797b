namespace OrleansVif.Grains.Services;

/// <inheritdoc cref="ICapacityGrain"/>
[GrainType("vif-capacity")]
internal sealed class CapacityGrain(SiloMembership membership) : Grain, ICapacityGrain
{
    public Task<Capacity> GetAsync() => Task.FromResult(membership.LocalCapacity);
}
