using OrleansVif.Grains.Hosting;
using OrleansVif.Grains.Shards;
using OrleansVif.Grains.Storage;

namespace OrleansVif.Grains.Jobs;

// The life of a job between calls: it waits its turn, runs on the compute pool, stores checkpoints and ends.
// An activation of an unfinished job goes on from the stored checkpoint.
internal abstract partial class JobGrain
{
    /// <summary>A job that takes its silo down would otherwise take down every silo in turn, for ever.</summary>
    private const int MostStartsWithoutProgress = 10;

    private readonly CancellationTokenSource _stop = new();
    private readonly TaskCompletionSource _ended = new();
    private Task _supervision = Task.CompletedTask;
    private JobCheckpoint? _stored;

    protected JobRun? Run { get; private set; }

    public override Task OnActivateAsync(CancellationToken cancellationToken)
    {
        if (Record is { Status.IsFinished: false, Spec: { } spec }) _supervision = SuperviseAsync(spec);
        else if (Record.Status is not null) _ended.SetResult();
        return Task.CompletedTask;
    }

    /// <summary>Hands the job over: the next activation goes on from here.</summary>
    public override async Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        var run = Run;
        _stop.Cancel();
        if (run is null || Record.Status!.IsFinished || _writer.HasConflict) return;
        Silo.Logger.JobInterrupted(Id, reason.ReasonCode.ToString());
        Record.StartsWithoutProgress = 0;
        await StoreCheckpointAsync(run, force: true);
        await _supervision.WaitAsync(cancellationToken).Quietly();
    }

    public void Dispose()
    {
        _stop.Cancel();
        _stop.Dispose();
    }

    /// <summary>Does the work, on the compute pool, and returns the result as JSON.</summary>
    protected abstract Task<string> ExecuteAsync(string id, JobSpec spec, ColumnSource? data, JobRun run, CancellationToken cancellation);

    private void Leave()
    {
        _stop.Cancel();
        DeactivateOnIdle();
    }

    private async Task SuperviseAsync(JobSpec spec)
    {
        var stop = _stop.Token;
        try
        {
            // The timer's ticks keep the activation from being collected while no client calls.
            using var alive = this.RegisterGrainTimer(() => Task.CompletedTask, new GrainTimerCreationOptions(TimeSpan.FromSeconds(30), TimeSpan.FromSeconds(30)) { KeepAlive = true });
            while (!await Retry.CallAsync(() => Registry.TryStartAsync(Id), SiloServices.Patience, stop))
            {
            }

            stop.ThrowIfCancellationRequested();
            if (++Record.StartsWithoutProgress <= MostStartsWithoutProgress) await AttemptAsync(spec, stop);
            else End(JobState.Failed, new Failure($"The job was interrupted {MostStartsWithoutProgress} times without progress. Check the silos' logs and memory.", IsBadInput: false));
            await Retry.CallAsync(_writer.WriteAsync, SiloServices.Patience, stop);
            _ended.TrySetResult();
            await Retry.CallAsync(() => Registry.FinishAsync(Id), SiloServices.Patience, stop);
        }
        catch (Exception e)
        {
            if (Record.Status?.State == JobState.Cancelled)
            {
                _ended.TrySetResult();
            }
            else if (!stop.IsCancellationRequested)
            {
                Silo.Logger.JobInterrupted(Id, e.Message);
                Leave();
            }
        }
    }

    private async Task AttemptAsync(JobSpec spec, CancellationToken stop)
    {
        var (id, status, from) = (Id, Record.Status!, Record.Checkpoint.Progress);
        using var workers = new WorkerGrains(Silo, id);
        var run = Run = new JobRun(Record.Checkpoint, new JobProgress("reading", from, status.Terms), workers);
        Record.Status = status with { State = JobState.Running, Coordinator = Silo.Roster.LocalName, ResumedFrom = status.State == JobState.Running ? from : null };
        Silo.Logger.JobRunning(id, from);
        Silo.Metrics.CountRunning(1);
        try
        {
            await StoreCheckpointAsync(run, force: true);
            var work = Silo.Pool.RunAsync(() => spec is DataJob job
                ? PinnedData.UseAsync(Silo, job.Data, (data, token) => ExecuteAsync(id, spec, data, run, token), stop)
                : ExecuteAsync(id, spec, null, run, stop));
            while (true)
            {
                await work.WaitAsync(Silo.Options.CheckpointInterval, CancellationToken.None).Quietly();
                if (work.IsCompleted) break;
                if (!stop.IsCancellationRequested) await StoreCheckpointAsync(run, force: false);
            }

            string result = await work;
            stop.ThrowIfCancellationRequested();
            Record.Result = result;
            End(JobState.Succeeded, null);
        }
        catch (Exception e) when (!stop.IsCancellationRequested)
        {
            if (e is not (InputException or JobException)) Silo.Logger.WorkFailed(id, e);
            End(JobState.Failed, Failure.Of(e));
        }
        finally
        {
            Run = null;
            Silo.Metrics.CountRunning(-1);
        }
    }

    /// <summary>A job goes on while its store is away. It only risks repeating more work.</summary>
    private async Task StoreCheckpointAsync(JobRun run, bool force)
    {
        var checkpoint = run.Checkpoint;
        if (!force && ReferenceEquals(checkpoint, _stored)) return;
        if (!ReferenceEquals(checkpoint, Record.Checkpoint)) Record.StartsWithoutProgress = 0;
        (Record.Checkpoint, Record.Status) = (checkpoint, Snapshot());
        try
        {
            await _writer.WriteAsync();
            (_stored, Record.Status) = (checkpoint, Record.Status! with { Checkpointed = checkpoint.Progress });
        }
        catch (Exception e) when (Retry.IsPassing(e))
        {
            Silo.Logger.CheckpointFailed(Id, e.Message);
        }
    }

    private void End(JobState state, Failure? error)
    {
        var last = Snapshot()!;
        Record.Checkpoint = new();
        Record.Status = last with
        {
            State = state,
            Phase = "finished",
            Progress = state == JobState.Succeeded ? 1 : last.Progress,
            Error = error,
            Finished = DateTimeOffset.UtcNow,
        };
        Silo.Logger.JobFinished(Id, state);
        Silo.Metrics.Finished.Add(1, new KeyValuePair<string, object?>("state", Wording.Name(state)));
    }

    private JobStatus? Snapshot() => Record.Status is { IsFinished: false } status && Run is { Progress: var progress } run
        ? status with
        {
            Phase = progress.Phase,
            Progress = progress.Fraction,
            Terms = progress.Terms.ToArray(),
            Silos = status.Silos.Union(run.Workers.Silos).Order(StringComparer.Ordinal).ToArray(),
            BytesSent = run.Workers.BytesSent,
            ShardSeconds = run.Scanner?.Waited.TotalSeconds ?? 0,
        }
        : Record.Status;
}
