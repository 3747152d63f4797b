namespace OrleansVif.Grains;

/// <summary>
/// The one grain, with the key 0, that knows all jobs and lets them start in order as the silos have room.
/// </summary>
[Alias("OrleansVif.IRegistryGrain")]
public interface IRegistryGrain : IGrainWithIntegerKey
{
    /// <summary>Puts a job in the queue, unless it is known.</summary>
    /// <param name="id">The job.</param>
    /// <param name="bytes">The work space that it needs on each silo.</param>
    [Alias("Add")]
    Task AddAsync(string id, long bytes);

    /// <summary>Whether a job may run. If it may not, the call waits a moment for that to change.</summary>
    /// <param name="id">The job.</param>
    [Alias("TryStart")]
    Task<bool> TryStartAsync(string id);

    /// <summary>Frees a job's room, and starts the time for which it is retained.</summary>
    /// <param name="id">The job.</param>
    [Alias("Finish")]
    Task FinishAsync(string id);

    /// <summary>Forgets a job.</summary>
    /// <param name="id">The job.</param>
    [Alias("Remove")]
    Task RemoveAsync(string id);

    /// <summary>The ids of all jobs, oldest first.</summary>
    [Alias("List")]
    Task<string[]> ListAsync();
}
