using Microsoft.Extensions.Logging;

namespace OrleansVif.Silo;

/// <summary>
/// Ends a silo that cannot go on, with a plain last message, where Orleans would abort. It hands nothing over: others
/// may be running its jobs by now.
/// </summary>
internal sealed class SiloExit(IEnumerable<ILoggerProvider> logs) : IFatalErrorHandler
{
    public const int Failed = 1;

    public const string DeclaredDead =
        "The other silos declared this one dead, since it did not answer for a while, and took over its jobs. "
        + "If it was not paused or cut off, give it more CPU or raise ProbeTimeout.";

    private readonly Lock _once = new();

    public bool IsUnexpected(Exception exception) => true;

    /// <summary>Orleans gives no exception only when the membership table says that the silo is dead.</summary>
    public void OnFatalException(object? sender = null, string? context = null, Exception? exception = null) =>
        Exit(exception is null ? DeclaredDead : $"Orleans failed in {context}: {exception.Message}");

    public void Exit(string reason)
    {
        lock (_once)
        {
            // Disposing of a log writes out what it has queued.
            foreach (var log in logs) log.Dispose();
            Console.Error.WriteLine($"error: {reason} The silo stops. Start it again, and it rejoins.");
            Environment.Exit(Failed);
        }
    }
}
