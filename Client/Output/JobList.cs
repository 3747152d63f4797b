using OrleansVif.Grains;

namespace OrleansVif.Client.Output;

/// <summary>What <c>jobs list</c> prints.</summary>
internal sealed record JobList(IReadOnlyList<JobStatus> Jobs);
