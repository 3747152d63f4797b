namespace OrleansVif.Data.Input;

/// <summary>A way in which a whole file is compressed. Each has a line in <see cref="Compressions"/>.</summary>
internal abstract class Compression
{
    /// <summary>What messages call it.</summary>
    public abstract string Name { get; }

    /// <summary>Whether a file is compressed in this way. The stream is at its start, and can seek.</summary>
    public abstract bool Recognises(Stream stored);

    /// <summary>
    /// The content of the file. The stream throws <see cref="InvalidDataException"/> if the data is damaged or cut
    /// short, and leaves <paramref name="stored"/> open.
    /// </summary>
    public abstract Stream Decompress(Stream stored);
}
