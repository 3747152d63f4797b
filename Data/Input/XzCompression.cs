using OrleansVif.Data.Disk;
using SharpCompress.Compressors.Xz;

namespace OrleansVif.Data.Input;

/// <summary>xz, with one stream or several. The library stops after the first.</summary>
internal sealed class XzCompression : Compression
{
    public override string Name => "xz";

    public override bool Recognises(Stream stored) => stored.ReadMatches([0xFD, 0x37, 0x7A, 0x58, 0x5A, 0]);

    public override Stream Decompress(Stream stored)
    {
        var bytes = new BufferedStream(stored);
        return new DecompressedStream(_ => SkipsPadding(bytes) ? new XZStream(bytes) : null);
    }

    /// <summary>Passes the zeros that may follow a stream, and says whether another comes.</summary>
    private static bool SkipsPadding(Stream bytes)
    {
        int next = 0;
        while (next == 0) next = bytes.ReadByte();
        if (next < 0) return false;
        bytes.Position--;
        return true;
    }
}
