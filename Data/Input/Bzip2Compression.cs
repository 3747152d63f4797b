using OrleansVif.Data.Disk;
using SharpCompress.Compressors;
using SharpCompress.Compressors.BZip2;

namespace OrleansVif.Data.Input;

/// <summary>bzip2, with one stream or several.</summary>
internal sealed class Bzip2Compression : Compression
{
    public override string Name => "bzip2";

    /// <summary>The mark of a block follows the level, which keeps a name that starts with BZh from matching.</summary>
    public override bool Recognises(Stream stored) =>
        stored.ReadMatches("BZh"u8) && stored.ReadByte() > 0 && stored.ReadMatches("1AY&SY"u8);

    public override Stream Decompress(Stream stored) => new DecompressedStream(isFirst => isFirst
        ? BZip2Stream.Create(
            new BufferedStream(stored), CompressionMode.Decompress, decompressConcatenated: true, leaveOpen: true)
        : null);
}
