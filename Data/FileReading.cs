using Microsoft.Win32.SafeHandles;

namespace OrleansVif.Data;

/// <summary>Reads from a file at a given place, so that threads need not share a position.</summary>
internal static class FileReading
{
    public static void ReadExactlyAt(this SafeFileHandle file, Span<byte> bytes, long offset)
    {
        while (!bytes.IsEmpty)
        {
            int read = RandomAccess.Read(file, bytes, offset);
            if (read == 0) throw new EndOfStreamException("A scratch file is shorter than it was written.");
            bytes = bytes[read..];
            offset += read;
        }
    }
}
