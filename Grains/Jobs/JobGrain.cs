using System.Text.Json;
using OrleansVif.Grains.Hosting;
using OrleansVif.Grains.Storage;
using OrleansVif.Running;

namespace OrleansVif.Grains.Jobs;

/// <summary>The calls of a job's grain: submission, status, result, cancellation and deletion.</summary>
internal abstract partial class JobGrain : Grain, IJobGrain, IDisposable
{
    private readonly IPersistentState<JobRecord> _state;
    private readonly StateWriter<JobRecord> _writer;
    private Task<Failure?>? _submission;

    protected JobGrain(SiloServices silo, IPersistentState<JobRecord> state) =>
        (Silo, _state, _writer) = (silo, state, new StateWriter<JobRecord>(state, Leave));

    protected SiloServices Silo { get; }

    protected string Id => this.GetPrimaryKeyString();

    private JobRecord Record => _state.State;

    private IRegistryGrain Registry => GrainFactory.GetGrain<IRegistryGrain>(0);

    public async Task<Failure?> SubmitAsync(string spec)
    {
        while (_submission is { IsCompleted: false }) await _submission.Quietly();
        if (Record.Status is null) return await (_submission = AcceptAsync(spec));
        var stored = Record.Spec is DataJob job ? job with { Data = job.Data with { Fingerprint = null } } : Record.Spec!;
        return JsonSerializer.Serialize(stored, WireJson.Default.JobSpec) == spec
            ? null
            : new Failure($"Job {Id} exists, with other data or options. Choose another name, or delete that job.", IsBadInput: true);
    }

    public async Task<JobStatus?> GetStatusAsync(TimeSpan wait)
    {
        if (wait > TimeSpan.Zero) await _ended.Task.WaitAsync(wait < SiloServices.LongestWait ? wait : SiloServices.LongestWait).Quietly();
        return Snapshot();
    }

    public Task<string?> GetResultAsync() => Task.FromResult(Record.Result);

    public async Task<Chunk?> ReadTraceAsync(long offset)
    {
        string id = Id;
        return Record.Status?.State == JobState.Succeeded ? await Task.Run(() => Silo.Store.ReadTrace(id, offset)) : null;
    }

    public async Task CancelAsync()
    {
        if (Record.Status is null or { State: JobState.Succeeded or JobState.Failed }) return;
        if (!Record.Status.IsFinished) End(JobState.Cancelled, null);
        _stop.Cancel();
        try
        {
            await _writer.WriteAsync();
        }
        catch
        {
            // The caller learns that the cancellation failed, so the job must go on as it is stored.
            Leave();
            throw;
        }

        await Registry.FinishAsync(Id);
    }

    public async Task<bool> DeleteAsync()
    {
        if (Record.Status is { IsFinished: false } || _submission is { IsCompleted: false }) return false;
        await _supervision.Quietly();
        if (JobClient.IsWellFormed(Id)) Silo.Store.DeleteTrace(Id);
        Leave();
        await _writer.ClearAsync();
        await Registry.RemoveAsync(Id);
        return true;
    }

    private async Task<Failure?> AcceptAsync(string json)
    {
        JobSpec spec;
        long bytes = 0;
        try
        {
            spec = JsonSerializer.Deserialize(json, WireJson.Default.JobSpec) ?? throw new JsonException("It is null.");
            InputException.Require(JobClient.IsWellFormed(Id) && Id.StartsWith(spec.Command + "-", StringComparison.Ordinal), "The job's id is not well formed. Make it with JobSpec.NewId.");
            spec.Validate();
            var (rows, columns) = (0L, 0);
            if (spec is DataJob job)
            {
                (var data, rows, columns) = await Silo.Store.PinAsync(job.Data);
                spec = job with { Data = data };
            }

            foreach (var capacity in await Silo.Roster.CapacitiesAsync())
            {
                long needed = spec.ShareOf(capacity, rows, columns).Bytes;
                MemoryEstimate.Require(needed, capacity.Memory);
                bytes = Math.Max(bytes, needed);
            }
        }
        catch (Exception e) when (e is InputException or JsonException or NotSupportedException)
        {
            return new Failure(e is InputException ? e.Message : $"The silo cannot read the job. Use a client of its version. ({e.Message})", IsBadInput: true);
        }

        // The registry learns of the job first, so that its reminder covers every job that is stored.
        await Registry.AddAsync(Id, bytes);
        Record.Spec = spec;
        Record.Status = new JobStatus { Id = Id, State = JobState.Queued, Phase = "queued", Progress = 0, Terms = [], Silos = [], Submitted = DateTimeOffset.UtcNow };
        try
        {
            await _writer.WriteAsync();
        }
        catch
        {
            Record.Status = null;
            throw;
        }

        _supervision = SuperviseAsync(spec);
        return null;
    }
}
