using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using OrleansVif.Grains.Storage;
using OrleansVif.Scanning;

namespace OrleansVif.Grains.Services;

/// <summary>What the grains of one silo share.</summary>
internal sealed record SiloServices(
    IOptions<VifOptions> Configuration,
    ComputePool Pool,
    IDataStore Store,
    VectorExchange Vectors,
    SiloMembership Membership,
    JobMetrics Metrics,
    IGrainFactory Grains,
    TimeProvider Time,
    ILogger<SiloServices> Logger)
{
    /// <summary>How long a job waits for its cluster to recover before it fails.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(10);

    /// <summary>
    /// The longest that a call waits for work before it answers "not yet". It is well below Orleans' time-out.
    /// </summary>
    public static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(5);

    public VifOptions Options => Configuration.Value;

    public Retry Retry { get; } = new(Patience, Time);
}
