using System.Runtime.CompilerServices;

namespace OrleansVif;

/// <summary>Ways to await a task.</summary>
internal static class Awaiting
{
    /// <summary>Waits for a task to end, in whatever way, and resumes on the same scheduler.</summary>
    public static ConfiguredTaskAwaitable Quietly(this Task task) =>
        task.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
}
