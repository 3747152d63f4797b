using System.Runtime.ExceptionServices;
using OrleansVif.Running;

namespace OrleansVif.Client.Running;

/// <summary>Holds the whole process to <c>--memory</c>.</summary>
internal static class HeapLimit
{
    /// <summary>
    /// Makes the collector keep garbage within the bound, as it would in a container of that size. The job stops
    /// wherever memory runs out: inside Orleans that would look like a lost message, and be tried again for minutes.
    /// </summary>
    public static async Task<T> RunAsync<T>(
        long bytes, Func<CancellationToken, Task<T>> job, CancellationToken cancellation)
    {
        AppContext.SetData("GCHeapHardLimit", (ulong)bytes);
        GC.RefreshMemoryLimit();
        var exhausted = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        AppDomain.CurrentDomain.FirstChanceException += Notice;
        try
        {
            var running = job(stop.Token);
            var first = await Task.WhenAny(running, exhausted.Task);
            if (first == running) return await running;
            await stop.CancelAsync();
            await running.WaitAsync(TimeSpan.FromSeconds(3), CancellationToken.None).Quietly();
            throw new InsufficientMemoryException(MemoryEstimate.Exhausted);
        }
        finally
        {
            AppDomain.CurrentDomain.FirstChanceException -= Notice;
        }

        void Notice(object? sender, FirstChanceExceptionEventArgs thrown)
        {
            if (thrown.Exception is OutOfMemoryException) exhausted.TrySetResult();
        }
    }
}
