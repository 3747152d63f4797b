namespace OrleansVif.Grains;

/// <summary>What a silo offers to jobs.</summary>
/// <param name="Threads">Its compute threads.</param>
/// <param name="Memory">Its memory bound, in bytes.</param>
[GenerateSerializer, Immutable, Alias("OrleansVif.Capacity")]
public sealed record Capacity([property: Id(0)] int Threads, [property: Id(1)] long Memory);
