using System.Net;
using Microsoft.Extensions.Logging;

namespace OrleansVif.Silo;

/// <summary>Every message that the server logs for itself.</summary>
internal static partial class SiloLog
{
    [LoggerMessage(
        101,
        LogLevel.Information,
        "The silo is ready on {Address}, port {SiloPort}, gateway {GatewayPort}, "
            + "with {Threads} threads and {MemoryMB} MB, and its data in {DataRoot}")]
    public static partial void Ready(
        this ILogger logger,
        IPAddress address,
        int siloPort,
        int gatewayPort,
        int threads,
        long memoryMB,
        string dataRoot);

    [LoggerMessage(
        102,
        LogLevel.Warning,
        "This is a development silo. Its jobs are not durable: they end with this process. "
            + "Give --redis to keep them. Connect with --cluster silo://{Gateway}")]
    public static partial void NotDurable(this ILogger logger, IPEndPoint gateway);

    [LoggerMessage(
        103,
        LogLevel.Warning,
        "The silo listens on {Address} without TLS. Anyone who can reach it can run jobs and read its data")]
    public static partial void Unprotected(this ILogger logger, IPAddress address);
}
