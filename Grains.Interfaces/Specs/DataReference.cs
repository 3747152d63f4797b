using OrleansVif.Data;

namespace OrleansVif.Grains;

/// <summary>A data file that the silos can reach.</summary>
/// <param name="Path">The file or folder, relative to the silos' data root.</param>
public sealed record DataReference(string Path)
{
    /// <summary>What messages call the data. The default is its path.</summary>
    public string? Name { get; set; }

    /// <summary>How to read it.</summary>
    public ReadOptions Read { get; set; } = new();

    /// <summary>What messages call the table of <see cref="ReadOptions.Join"/>. The default is its path.</summary>
    public string? JoinName { get; set; }

    /// <summary>The size and time of the files when the job was submitted. The silo fills it in.</summary>
    public string? Fingerprint { get; set; }
}
