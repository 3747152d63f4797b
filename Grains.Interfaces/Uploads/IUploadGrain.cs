namespace OrleansVif.Grains;

/// <summary>
/// Receives one file or folder into the data root. Its key is the SHA-256 of the content. Every call may be repeated.
/// </summary>
[Alias("OrleansVif.IUploadGrain")]
public interface IUploadGrain : IGrainWithStringKey
{
    /// <summary>The path of the content under the data root, or null if it is not there.</summary>
    [Alias("Find")]
    Task<string?> FindAsync();

    /// <summary>Writes a piece to a draft.</summary>
    /// <param name="draft">Keeps apart clients that upload the same content at once.</param>
    /// <param name="part">The file's path within a folder, or empty for a single file.</param>
    /// <param name="offset">Where the piece starts.</param>
    /// <param name="chunk">The piece.</param>
    /// <returns>Why it could not be written, or null.</returns>
    [Alias("Write")]
    Task<Failure?> WriteAsync(Guid draft, string part, long offset, Chunk chunk);

    /// <summary>
    /// Checks a draft against the hash and puts it in place. It waits a few seconds at most: <see cref="FindAsync"/>
    /// tells when it is done.
    /// </summary>
    /// <param name="draft">The draft.</param>
    /// <returns>Why it was refused, or null.</returns>
    [Alias("Commit")]
    Task<Failure?> CommitAsync(Guid draft);
}
