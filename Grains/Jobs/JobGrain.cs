using OrleansVif.Grains.Services;
using OrleansVif.Grains.Storage;

namespace OrleansVif.Grains.Jobs;

/// <summary>
/// The calls of a job's grain: status, result, cancellation and deletion. Other files hold the rest of its life.
/// </summary>
internal abstract partial class JobGrain : Grain, IJobGrain, IDisposable
{
    private readonly IPersistentState<JobRecord> _state;
    private readonly StateWriter<JobRecord> _writer;

    protected JobGrain(SiloServices silo, IPersistentState<JobRecord> state)
    {
        Silo = silo;
        _state = state;
        _writer = new StateWriter<JobRecord>(state, StopAndDeactivate);
    }

    protected SiloServices Silo { get; }

    protected string Id => this.GetPrimaryKeyString();

    private JobRecord Record => _state.State;

    private IRegistryGrain Registry => GrainFactory.GetGrain<IRegistryGrain>(0);

    public async Task<JobStatus?> GetStatusAsync(TimeSpan wait)
    {
        if (wait > SiloServices.LongestWait) wait = SiloServices.LongestWait;
        if (wait > TimeSpan.Zero) await _ended.Task.WaitAsync(wait, Silo.Time).Quietly();
        return Snapshot();
    }

    public Task<string?> GetResultAsync() => Task.FromResult(Record.Result);

    public async Task<Chunk?> ReadTraceAsync(long offset)
    {
        if (Record.Status?.State != JobState.Succeeded) return null;
        string id = Id;
        return await Task.Run(() => Silo.Store.ReadTrace(id, offset));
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
            StopAndDeactivate();
            throw;
        }

        await Registry.FinishAsync(Id);
    }

    public async Task<bool> DeleteAsync()
    {
        if (Record.Status is { IsFinished: false } || _submission is { IsCompleted: false }) return false;

        // The job may still be trying to store its end in a store that is full.
        _stop.Cancel();
        await _supervision.Quietly();
        if (JobIds.IsWellFormed(Id)) Silo.Store.DeleteTrace(Id);
        StopAndDeactivate();
        await _writer.ClearAsync();
        try
        {
            await Registry.RemoveAsync(Id);
        }
        catch (IOException)
        {
            // A full store must still let jobs go. The registry has forgotten this one, and its next write says so.
        }

        return true;
    }
}
