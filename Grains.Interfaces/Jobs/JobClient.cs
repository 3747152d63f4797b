using System.Text.Json;
using System.Text.RegularExpressions;

namespace OrleansVif.Grains;

/// <summary>Submits jobs to silos and follows them. Calls are repeated while the cluster recovers from a fault.</summary>
/// <param name="grains">An Orleans client, or the grain factory of a silo.</param>
public sealed partial class JobClient(IGrainFactory grains)
{
    private static readonly TimeSpan PollInterval = TimeSpan.FromMilliseconds(250);

    /// <summary>How long a call may keep failing before the client gives up.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(60);

    /// <summary>Submits a job and returns its id. The job then runs with no client attached.</summary>
    /// <param name="spec">The job.</param>
    /// <param name="id">An id from <see cref="JobSpec.NewId"/>, for a program that may submit the same job again.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="InputException">The job was refused.</exception>
    public async Task<string> SubmitAsync(JobSpec spec, string? id = null, CancellationToken cancellationToken = default)
    {
        spec.Validate();
        id ??= spec.NewId();
        InputException.Require(IsWellFormed(id), $"{Wording.Quote(id)} is no job id. After '{spec.Command}-' it takes up to 64 small letters, digits and dashes.");
        if (spec is DataJob pinned) spec = pinned with { Data = pinned.Data with { Fingerprint = null } };
        var (job, json) = (JobOf(grains, id), JsonSerializer.Serialize(spec, WireJson.Default.JobSpec));
        return await CallAsync(() => job.SubmitAsync(json), cancellationToken).ConfigureAwait(false) is { } refusal ? throw refusal.ToException() : id;
    }

    /// <summary>The status of a job.</summary>
    /// <param name="id">The job.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="InputException">There is no such job.</exception>
    public Task<JobStatus> GetStatusAsync(string id, CancellationToken cancellationToken = default) => StatusAsync(id, TimeSpan.Zero, cancellationToken);

    /// <summary>The status of every job, oldest first.</summary>
    /// <param name="cancellationToken">Stops the call.</param>
    public async Task<IReadOnlyList<JobStatus>> ListAsync(CancellationToken cancellationToken = default)
    {
        List<JobStatus?> statuses = [];
        foreach (string[] ids in (await CallAsync(grains.GetGrain<IRegistryGrain>(0).ListAsync, cancellationToken).ConfigureAwait(false)).Chunk(50))
            statuses.AddRange(await Task.WhenAll(ids.Select(id => CallAsync(() => JobOf(grains, id).GetStatusAsync(TimeSpan.Zero), cancellationToken))).ConfigureAwait(false));
        return [.. statuses.OfType<JobStatus>()];
    }

    /// <summary>Waits until a job has finished, in whatever way.</summary>
    /// <param name="id">The job.</param>
    /// <param name="progress">Where its progress goes.</param>
    /// <param name="cancellationToken">Stops the waiting, not the job.</param>
    public async Task<JobStatus> WaitAsync(string id, IProgress<JobProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        while (true)
        {
            var status = await StatusAsync(id, progress is null ? 8 * PollInterval : PollInterval, cancellationToken).ConfigureAwait(false);
            progress?.Report(new JobProgress(status.Phase, status.Progress, status.Terms));
            if (status.IsFinished) return status;
        }
    }

    /// <summary>Waits for a job and returns its result.</summary>
    /// <typeparam name="TResult">The type of result that the job's kind has.</typeparam>
    /// <param name="id">The job.</param>
    /// <param name="progress">Where its progress goes.</param>
    /// <param name="cancellationToken">Stops the waiting, not the job.</param>
    /// <exception cref="InputException">The job failed on its data or options.</exception>
    /// <exception cref="JobException">It failed otherwise, or was cancelled.</exception>
    public async Task<TResult> GetResultAsync<TResult>(string id, IProgress<JobProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        var type = ResultTypeOf(id);
        InputException.Require(type.IsAssignableTo(typeof(TResult)), $"The result of job {id} is a {type.Name}. Ask for that type.");

        // A silo can die after a job ends and before it stores the result. The job then ends again.
        while (true)
        {
            var status = await WaitAsync(id, progress, cancellationToken).ConfigureAwait(false);
            if (status.State != JobState.Succeeded) throw status.Error?.ToException() ?? new JobException($"Job {id} was cancelled, so it has no result.");
            if (await CallAsync(JobOf(grains, id).GetResultAsync, cancellationToken).ConfigureAwait(false) is { } json)
                return (TResult)JsonSerializer.Deserialize(json, type, WireJson.Default)!;
        }
    }

    /// <summary>Copies local data into the silos' data root, in chunks, unless the same content is already there.</summary>
    /// <param name="path">A file, a folder of Parquet parts, or <c>-</c> for standard input.</param>
    /// <param name="progress">Where the progress goes.</param>
    /// <param name="cancellationToken">Stops the upload.</param>
    /// <returns>What a job needs to name the data.</returns>
    /// <exception cref="InputException">The data cannot be read.</exception>
    public Task<DataReference> UploadAsync(string path, IProgress<JobProgress>? progress = null, CancellationToken cancellationToken = default) =>
        Task.Run(() => Upload.RunAsync(grains, path, Patience, progress, cancellationToken), cancellationToken);

    /// <summary>Copies the trace of a selection that has succeeded, as CSV.</summary>
    /// <param name="id">The job.</param>
    /// <param name="destination">Where the trace goes.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    public async Task DownloadTraceAsync(string id, Stream destination, CancellationToken cancellationToken = default)
    {
        for (long offset = 0; ;)
        {
            var chunk = await CallAsync(() => JobOf(grains, id).ReadTraceAsync(offset), cancellationToken).ConfigureAwait(false)
                ?? throw new InputException($"Job {id} has no trace. Only a selection that was submitted with --trace has one.");
            if (chunk.Bytes.Length == 0) return;
            await destination.WriteAsync(chunk.Bytes, cancellationToken).ConfigureAwait(false);
            offset += chunk.Bytes.Length;
        }
    }

    /// <summary>Stops a job, unless it has finished, and returns its status.</summary>
    /// <param name="id">The job.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    public async Task<JobStatus> CancelAsync(string id, CancellationToken cancellationToken = default)
    {
        await Retry.CallAsync(JobOf(grains, id).CancelAsync, Patience, cancellationToken).ConfigureAwait(false);
        return await GetStatusAsync(id, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Removes a finished job, with its result and trace.</summary>
    /// <param name="id">The job.</param>
    /// <param name="cancellationToken">Stops the call.</param>
    /// <exception cref="InputException">There is no such job, or it has not finished.</exception>
    public async Task DeleteAsync(string id, CancellationToken cancellationToken = default)
    {
        await GetStatusAsync(id, cancellationToken).ConfigureAwait(false);
        InputException.Require(await CallAsync(JobOf(grains, id).DeleteAsync, cancellationToken).ConfigureAwait(false), $"Job {id} has not finished. Cancel it first.");
    }

    internal static Type ResultTypeOf(string id) => id.Split('-')[0] switch
    {
        "select" => typeof(SelectionResult),
        "cv" => typeof(CrossValidationResult),
        "stability" => typeof(StabilityResult),
        "study" => typeof(StudyResult),
        _ => throw NoSuchJob(id),
    };

    internal static bool IsWellFormed(string id) => WellFormed().IsMatch(id);

    internal static IJobGrain JobOf(IGrainFactory grains, string id) =>
        !IsWellFormed(id) ? throw NoSuchJob(id)
        : ResultTypeOf(id) == typeof(SelectionResult) ? grains.GetGrain<ICoordinatorGrain>(id)
        : grains.GetGrain<IStudyGrain>(id);

    [GeneratedRegex(@"^(select|cv|stability|study)-[a-z0-9-]{1,64}\z")]
    private static partial Regex WellFormed();

    private static InputException NoSuchJob(string id) => new($"There is no job {Wording.Quote(id)}. It may have been deleted: 'jobs list' shows those that exist.");

    private async Task<JobStatus> StatusAsync(string id, TimeSpan wait, CancellationToken cancellation) =>
        await CallAsync(() => JobOf(grains, id).GetStatusAsync(wait), cancellation).ConfigureAwait(false) ?? throw NoSuchJob(id);

    private Task<T> CallAsync<T>(Func<Task<T>> call, CancellationToken cancellation) => Retry.CallAsync(call, Patience, cancellation);
}
