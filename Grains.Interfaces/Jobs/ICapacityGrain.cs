namespace OrleansVif.Grains;

/// <summary>What a silo offers to jobs.</summary>
/// <param name="Threads">Its compute threads.</param>
/// <param name="Memory">Its memory bound, in bytes.</param>
[GenerateSerializer, Immutable, Alias("OrleansVif.Capacity")]
public sealed record Capacity([property: Id(0)] int Threads, [property: Id(1)] long Memory);

/// <summary>Speaks for the silo whose address is its key.</summary>
[Alias("OrleansVif.ICapacityGrain")]
public interface ICapacityGrain : IGrainWithStringKey
{
    /// <summary>The capacity of the silo on which this grain is active.</summary>
    [Alias("Get")]
    Task<Capacity> GetAsync();
}
