namespace OrleansVif.Client.Running;

/// <summary>Where a job runs.</summary>
/// <param name="Silos">The embedded silos, or 0 to run without Orleans.</param>
/// <param name="Threads">The compute threads.</param>
/// <param name="Memory">The bound on memory, if the user gave one.</param>
/// <param name="Verbose">Whether Orleans' log is shown.</param>
internal sealed record Placement(int Silos, int Threads, long? Memory, bool Verbose);
