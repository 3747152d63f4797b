using ZstdSharp;

namespace OrleansVif.Data.Input;

/// <summary>Zstandard, with one frame or several.</summary>
internal sealed class ZstdCompression : Compression
{
    public override string Name => "zstd";

    /// <summary>pzstd starts with a frame that is to be skipped.</summary>
    public override bool Recognises(Stream stored)
    {
        Span<byte> start = stackalloc byte[4];
        stored.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        return start is [0x28, 0xB5, 0x2F, 0xFD] or [>= 0x50 and <= 0x5F, 0x2A, 0x4D, 0x18];
    }

    public override Stream Decompress(Stream stored) =>
        new DecompressedStream(isFirst => isFirst ? new DecompressionStream(stored, leaveOpen: true) : null);
}
