using System.IO.Compression;
using OrleansVif.Data.Disk;

namespace OrleansVif.Data.Input;

/// <summary>gzip, with one member or several.</summary>
internal sealed class GzipCompression : Compression
{
    public override string Name => "gzip";

    public override bool Recognises(Stream stored) => stored.ReadMatches([0x1F, 0x8B]);

    public override Stream Decompress(Stream stored) =>
        new GZipStream(stored, CompressionMode.Decompress, leaveOpen: true);
}
