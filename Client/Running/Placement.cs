using Microsoft.Extensions.Logging;

namespace OrleansVif.Client.Running;

/// <summary>Where a job runs.</summary>
/// <param name="Silos">The embedded silos, or 0 to run without Orleans.</param>
/// <param name="Threads">The compute threads.</param>
/// <param name="Memory">The bound on memory, if the user gave one.</param>
/// <param name="Verbose">Whether Orleans' log is shown.</param>
internal sealed record Placement(int Silos, int Threads, long? Memory, bool Verbose)
{
    /// <summary>The running cluster to use instead, if any.</summary>
    public ClusterTarget? Cluster { get; init; }

    /// <summary>Whether to leave the job with the cluster and return.</summary>
    public bool Detach { get; init; }

    /// <summary>Whether the file's path is in the cluster's data root, even if this machine has such a file.</summary>
    public bool IsRemote { get; init; }

    /// <summary>What follows the command's name in the job's id, if the user chose it.</summary>
    public string? JobName { get; init; }

    public Action<ILoggingBuilder>? Logging => Verbose ? ShowLog : null;

    public static void ShowLog(ILoggingBuilder logging) => logging
        .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
        .AddSimpleConsole(format => format.SingleLine = true);
}
