namespace OrleansVif.Grains;

/// <summary>Speaks for the silo whose address is its key.</summary>
[Alias("OrleansVif.ICapacityGrain")]
public interface ICapacityGrain : IGrainWithStringKey
{
    /// <summary>The capacity of the silo on which this grain is active.</summary>
    [Alias("Get")]
    Task<Capacity> GetAsync();
}
