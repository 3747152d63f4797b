using OrleansVif.Grains.Services;
using OrleansVif.Grains.Storage;

namespace OrleansVif.Grains.Jobs;

// What a run leaves in the job's record: its checkpoints, its progress and its end.
internal abstract partial class JobGrain
{
    private JobCheckpoint? _stored;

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
