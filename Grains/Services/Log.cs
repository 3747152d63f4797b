using Microsoft.Extensions.Logging;

namespace OrleansVif.Grains.Services;

/// <summary>Every message that the grains log.</summary>
internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Information, "Job {JobId} is running, from progress {Progress:0.000}")]
    public static partial void JobRunning(this ILogger logger, string jobId, double progress);

    [LoggerMessage(2, LogLevel.Information, "Job {JobId} has finished: {State}")]
    public static partial void JobFinished(this ILogger logger, string jobId, JobState state);

    [LoggerMessage(3, LogLevel.Error, "Work for job {JobId} failed")]
    public static partial void WorkFailed(this ILogger logger, string jobId, Exception exception);

    [LoggerMessage(4, LogLevel.Warning, "Job {JobId} could not store its checkpoint, and goes on: {Reason}")]
    public static partial void CheckpointFailed(this ILogger logger, string jobId, string reason);

    [LoggerMessage(
        5, LogLevel.Warning, "Job {JobId} leaves this silo and will resume from its checkpoint: {Reason}")]
    public static partial void JobInterrupted(this ILogger logger, string jobId, string reason);

    [LoggerMessage(
        6, LogLevel.Warning, "Job {JobId} could not be looked after, and the next reminder tries again: {Reason}")]
    public static partial void UpkeepFailed(this ILogger logger, string jobId, string reason);
}
