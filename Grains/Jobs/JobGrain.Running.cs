using OrleansVif.Grains.Services;
using OrleansVif.Grains.Storage;
using OrleansVif.Grains.Wire;
using OrleansVif.Grains.Workers;

namespace OrleansVif.Grains.Jobs;

// The life of a job between calls: it waits its turn, runs on the compute pool, stores checkpoints and ends.
// An activation of an unfinished job goes on from the stored checkpoint.
internal abstract partial class JobGrain
{
    /// <summary>A job that takes its silo down would otherwise take down every silo in turn, for ever.</summary>
    private const int MostStartsWithoutProgress = 10;

    private static readonly TimeSpan KeepAlivePeriod = TimeSpan.FromSeconds(30);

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
    protected abstract Task<string> ExecuteAsync(
        string id, JobSpec spec, ColumnSource? data, JobRun run, CancellationToken cancellation);

    private void StopAndDeactivate()
    {
        _stop.Cancel();
        DeactivateOnIdle();
    }

    private async Task SuperviseAsync(JobSpec spec)
    {
        var stop = _stop.Token;
        try
        {
            using var keepAlive = KeepAlive();
            await WaitForTurnAsync(stop);
            Record.StartsWithoutProgress++;
            if (Record.StartsWithoutProgress <= MostStartsWithoutProgress) await AttemptAsync(spec, stop);
            else GiveUp();
            await Silo.Retry.CallAsync(_writer.WriteAsync, stop);
            _ended.TrySetResult();
            await Silo.Retry.CallAsync(() => Registry.FinishAsync(Id), stop);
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
                StopAndDeactivate();
            }
        }
    }

    /// <summary>A timer whose ticks keep the activation from being collected while no client calls.</summary>
    private IGrainTimer KeepAlive()
    {
        var options = new GrainTimerCreationOptions(KeepAlivePeriod, KeepAlivePeriod) { KeepAlive = true };
        return this.RegisterGrainTimer(() => Task.CompletedTask, options);
    }

    private async Task WaitForTurnAsync(CancellationToken stop)
    {
        bool mayStart = false;
        while (!mayStart) mayStart = await Silo.Retry.CallAsync(() => Registry.TryStartAsync(Id), stop);
        stop.ThrowIfCancellationRequested();
    }

    private void GiveUp()
    {
        string message = $"The job was interrupted {MostStartsWithoutProgress} times without progress. "
            + "Check the silos' logs and memory.";
        End(JobState.Failed, new Failure(message, IsBadInput: false));
    }

    private async Task AttemptAsync(JobSpec spec, CancellationToken stop)
    {
        string id = Id;
        using var workers = new WorkerGrains(Silo, id, WireSpec.Of(spec));
        var run = BeginRun(workers);
        Silo.Metrics.CountRunning(1);
        try
        {
            await StoreCheckpointAsync(run, force: true);
            var work = Silo.Pool.RunAsync(() => OpenAndExecuteAsync(id, spec, run, stop));
            await StoreCheckpointsUntilAsync(work, run, stop);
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

    private JobRun BeginRun(WorkerGrains workers)
    {
        var status = Record.Status!;
        double progress = Record.Checkpoint.Progress;
        Run = new JobRun(Record.Checkpoint, new JobProgress("reading", progress, status.Terms), workers);
        Record.Status = status with
        {
            State = JobState.Running,
            Coordinator = Silo.Membership.LocalName,
            ResumedFrom = status.State == JobState.Running ? progress : null,
        };
        Silo.Logger.JobRunning(Id, progress);
        return Run;
    }

    private Task<string> OpenAndExecuteAsync(string id, JobSpec spec, JobRun run, CancellationToken stop)
    {
        if (spec is not DataJob job) return ExecuteAsync(id, spec, null, run, stop);
        return PinnedData.UseAsync(Silo, job.Data, (data, token) => ExecuteAsync(id, spec, data, run, token), stop);
    }

    private async Task StoreCheckpointsUntilAsync(Task work, JobRun run, CancellationToken stop)
    {
        while (true)
        {
            await work.WaitAsync(Silo.Options.CheckpointInterval, Silo.Time, CancellationToken.None).Quietly();
            if (work.IsCompleted) return;
            if (!stop.IsCancellationRequested) await StoreCheckpointAsync(run, force: false);
        }
    }

    /// <summary>A job goes on while its store is away. It only risks repeating more work.</summary>
    private async Task StoreCheckpointAsync(JobRun run, bool force)
    {
        var checkpoint = run.Checkpoint;
        if (!force && ReferenceEquals(checkpoint, _stored)) return;
        if (!ReferenceEquals(checkpoint, Record.Checkpoint)) Record.StartsWithoutProgress = 0;
        Record.Checkpoint = checkpoint;
        Record.Status = Snapshot();
        try
        {
            await _writer.WriteAsync();
            _stored = checkpoint;
            Record.Status = Record.Status! with { Checkpointed = checkpoint.Progress };
        }
        catch (Exception e) when (Retry.IsTransient(e))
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
            Finished = Silo.Time.GetUtcNow(),
        };
        Silo.Logger.JobFinished(Id, state);
        Silo.Metrics.Finished.Add(1, new KeyValuePair<string, object?>("state", Wording.Name(state)));
    }

    private JobStatus? Snapshot()
    {
        var status = Record.Status;
        if (status is not { IsFinished: false } || Run is not { } run) return status;
        var progress = run.Progress;
        return status with
        {
            Phase = progress.Phase,
            Progress = progress.Fraction,
            Terms = progress.Terms.ToArray(),
            Silos = status.Silos.Union(run.Workers.Silos).Order(StringComparer.Ordinal).ToArray(),
            BytesSent = run.Workers.BytesSent,
            ShardSeconds = run.Scanner?.Waited.TotalSeconds ?? 0,
        };
    }
}
