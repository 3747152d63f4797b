using OrleansVif.Grains.Storage;
using OrleansVif.Grains.Workers;

namespace OrleansVif.Grains.Jobs;

/// <summary>One attempt at a job. The compute threads write here, and the job's grain reads.</summary>
internal sealed class JobRun(JobCheckpoint checkpoint, JobProgress progress, WorkerGrains workers)
{
    private volatile JobCheckpoint _checkpoint = checkpoint;
    private volatile JobProgress _progress = progress;

    public WorkerGrains Workers => workers;

    public JobCheckpoint Checkpoint => _checkpoint;

    public JobProgress Progress => _progress;

    /// <summary>The scanner of a selection, for its waiting time.</summary>
    public ShardScanner? Scanner { get; set; }

    /// <summary>Records progress. A resumed job reads its data again, which is no step back.</summary>
    public void Report(JobProgress latest)
    {
        bool hasCaughtUp = latest.Fraction >= _progress.Fraction;
        _progress = hasCaughtUp ? latest : _progress with { Phase = latest.Phase };
    }

    public void Save(JobCheckpoint latest) => _checkpoint = latest with { Progress = _progress.Fraction };
}
