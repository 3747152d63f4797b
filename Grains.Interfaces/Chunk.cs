namespace OrleansVif.Grains;

/// <summary>
/// A piece of something too large for one message. Immutable bytes are the fastest thing that Orleans carries.
/// </summary>
/// <param name="Bytes">The piece.</param>
[GenerateSerializer, Immutable, Alias("OrleansVif.Chunk")]
public sealed record Chunk([property: Id(0)] byte[] Bytes)
{
    /// <summary>The most bytes in a piece.</summary>
    public const int Size = 4 << 20;
}
