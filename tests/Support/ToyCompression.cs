using OrleansVif.Data.Disk;
using OrleansVif.Data.Input;

namespace OrleansVif.Tests.Support;

/// <summary>A compression that saves nothing: its magic, the content's length, and the content backwards.</summary>
internal sealed class ToyCompression : Compression
{
    public override string Name => "backwards";

    private static ReadOnlySpan<byte> Magic => "\0YOT"u8;

    public static byte[] Compress(byte[] content) =>
        [.. Magic, .. BitConverter.GetBytes(content.Length), .. Enumerable.Reverse(content)];

    public override bool Recognises(Stream stored) => stored.ReadMatches(Magic);

    public override Stream Decompress(Stream stored)
    {
        using var reader = new BinaryReader(stored, System.Text.Encoding.UTF8, leaveOpen: true);
        reader.ReadBytes(Magic.Length);
        int length = reader.ReadInt32();
        byte[] content = reader.ReadBytes(length);
        if (content.Length < length) throw new InvalidDataException("The content is cut short.");
        Array.Reverse(content);
        return new MemoryStream(content);
    }
}
