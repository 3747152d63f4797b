using System.Diagnostics;

namespace OrleansVif.Grains;

/// <summary>Repeats idempotent calls while a cluster recovers from the loss of a silo or of its store.</summary>
internal static class Retry
{
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(1);

    /// <summary>Whether another try could help. Faults of the work itself come back as a <see cref="Failure"/>, not as an exception.</summary>
    public static bool IsPassing(Exception exception) => exception is not (InputException or JobException or OutOfMemoryException);

    public static async Task<T> CallAsync<T>(Func<Task<T>> call, TimeSpan patience, CancellationToken cancellation)
    {
        long? failingSince = null;
        for (var pause = TimeSpan.FromMilliseconds(50); ; pause = pause * 2 < LongestPause ? pause * 2 : LongestPause)
        {
            try
            {
                cancellation.ThrowIfCancellationRequested();
                return await call().WaitAsync(cancellation);
            }
            catch (Exception e) when (IsPassing(e) && !cancellation.IsCancellationRequested)
            {
                if (Stopwatch.GetElapsedTime(failingSince ??= Stopwatch.GetTimestamp()) >= patience)
                    throw new JobException($"The cluster has not answered for {patience.TotalSeconds:0} seconds. Check that its silos and Redis are running. The last error: {e.Message}", e);
            }

            await Task.Delay(pause, cancellation);
        }
    }

    public static Task CallAsync(Func<Task> call, TimeSpan patience, CancellationToken cancellation) => CallAsync(
        async () =>
        {
            await call();
            return true;
        },
        patience,
        cancellation);
}
