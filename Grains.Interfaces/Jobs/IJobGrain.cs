namespace OrleansVif.Grains;

/// <summary>A job, keyed by its id. No call lasts as long as the job, and every call may be repeated.</summary>
[Alias("OrleansVif.IJobGrain")]
public interface IJobGrain : IGrainWithStringKey
{
    /// <summary>Stores and queues the job, unless that has been done.</summary>
    /// <param name="spec">A <see cref="JobSpec"/> as JSON.</param>
    /// <returns>Why the job was refused, or null.</returns>
    [Alias("Submit")]
    Task<Failure?> SubmitAsync(string spec);

    /// <summary>The status, or null if there is no such job. Asking wakes an interrupted job.</summary>
    /// <param name="wait">How long to wait for the job to finish first. It is cut to five seconds.</param>
    [Alias("GetStatus")]
    Task<JobStatus?> GetStatusAsync(TimeSpan wait);

    /// <summary>The result as JSON, or null if the job has not succeeded.</summary>
    [Alias("GetResult")]
    Task<string?> GetResultAsync();

    /// <summary>
    /// A piece of the trace of a job that has succeeded. It is empty at the end, and null if there is no trace.
    /// </summary>
    /// <param name="offset">Where the piece starts.</param>
    [Alias("ReadTrace")]
    Task<Chunk?> ReadTraceAsync(long offset);

    /// <summary>Stops the job, unless it has finished.</summary>
    [Alias("Cancel")]
    Task CancelAsync();

    /// <summary>Removes a finished job and its files. Returns false if it has not finished.</summary>
    [Alias("Delete")]
    Task<bool> DeleteAsync();
}

/// <summary>
/// The job grain of a selection. It holds the model and the wealth, and takes the candidates in order.
/// </summary>
[Alias("OrleansVif.ICoordinatorGrain")]
public interface ICoordinatorGrain : IJobGrain
{
    /// <summary>A piece of a vector that a current question names, or null if the question is over.</summary>
    /// <param name="vector">The vector's id.</param>
    /// <param name="offset">The first value of the piece.</param>
    [Alias("ReadVector")]
    Task<Chunk?> ReadVectorAsync(Guid vector, int offset);
}

/// <summary>
/// The job grain of a cross-validation, stability run or simulation. It fans the parts across the silos.
/// </summary>
[Alias("OrleansVif.IStudyGrain")]
public interface IStudyGrain : IJobGrain;
