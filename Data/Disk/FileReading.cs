using Microsoft.Win32.SafeHandles;

namespace OrleansVif.Data.Disk;

/// <summary>Small reads that files and streams lack.</summary>
internal static class FileReading
{
    /// <summary>Reads the next bytes of a stream, and says whether they are the expected ones.</summary>
    public static bool ReadMatches(this Stream stream, ReadOnlySpan<byte> expected)
    {
        Span<byte> bytes = stackalloc byte[expected.Length];
        int read = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        return bytes[..read].SequenceEqual(expected);
    }

    /// <summary>Reads from a file at a given place, so that threads need not share a position.</summary>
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
