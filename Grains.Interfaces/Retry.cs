namespace OrleansVif.Grains;

/// <summary>Repeats idempotent calls while a cluster recovers from the loss of a silo or of its store.</summary>
/// <param name="patience">How long a call may keep failing, from its first failure.</param>
/// <param name="time">The clock of the pauses and of the patience.</param>
/// <param name="explainRefusal">The cause and remedy of a fault by which the store refuses, or null for others.</param>
internal sealed class Retry(TimeSpan patience, TimeProvider time, Func<Exception, string?>? explainRefusal = null)
{
    /// <summary>
    /// How long a fault that should not pass by itself is tried all the same. While silos come and go, Orleans briefly
    /// throws exceptions of the same types as a programming error.
    /// </summary>
    public static readonly TimeSpan Doubt = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(1);

    /// <summary>
    /// Whether another try could help. Faults of the work itself come back as a <see cref="Failure"/>, not as an
    /// exception.
    /// </summary>
    public static bool IsTransient(Exception exception) =>
        exception is not (InputException or JobException or OutOfMemoryException);

    public async Task<T> CallAsync<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        long? failingSince = null, lastingSince = null;
        var pause = FirstPause;
        while (true)
        {
            try
            {
                cancellation.ThrowIfCancellationRequested();
                return await call().WaitAsync(cancellation);
            }
            catch (Exception e) when (IsTransient(e) && !cancellation.IsCancellationRequested)
            {
                string? lasting = ProgrammingError.Explain(e) ?? explainRefusal?.Invoke(e);
                lastingSince = lasting is null ? null : lastingSince ?? time.GetTimestamp();
                if (lastingSince is long since && time.GetElapsedTime(since) >= Doubt)
                    throw new JobException(lasting!, e);
                failingSince ??= time.GetTimestamp();
                if (time.GetElapsedTime(failingSince.Value) >= patience) throw NoAnswer(e);
            }

            await Task.Delay(pause, time, cancellation);
            pause *= 2;
            if (pause > LongestPause) pause = LongestPause;
        }
    }

    public Task CallAsync(Func<Task> call, CancellationToken cancellation)
    {
        return CallAsync(CallWithResultAsync, cancellation);

        async Task<bool> CallWithResultAsync()
        {
            await call();
            return true;
        }
    }

    private JobException NoAnswer(Exception last) => new(
        $"The cluster has not answered for {patience.TotalSeconds:0} seconds. "
            + $"Check that its silos and Redis are running. The last error: {last.Message}",
        last);
}
