using System.IO.Compression;
using System.IO.Hashing;
using OrleansVif.Data.Disk;

namespace OrleansVif.Data.Input;

/// <summary>A zip archive of one file. A workbook has several, and so is not taken for one.</summary>
internal sealed class ZipCompression : Compression
{
    public static ReadOnlySpan<byte> Magic => "PK\u0003\u0004"u8;

    public override string Name => "zip";

    /// <summary>The files of an archive, without its folders and what desktops add to it.</summary>
    public static ZipArchiveEntry[] FilesOf(ZipArchive zip) =>
    [
        .. zip.Entries.Where(entry =>
            entry.Name is not ("" or ['.', ..] or "Thumbs.db")
            && !entry.FullName.StartsWith("__MACOSX/", StringComparison.Ordinal)),
    ];

    public override bool Recognises(Stream stored) => stored.ReadMatches(Magic) && HoldsOneFile(stored);

    public override Stream Decompress(Stream stored)
    {
        // The archive owns nothing while it leaves its stream open. .NET does not compare the checksum itself.
        var entry = FilesOf(new ZipArchive(stored, ZipArchiveMode.Read, leaveOpen: true))[0];
        var checksum = new Crc32();
        return new DecompressedStream(isFirst => isFirst ? entry.Open() : null) { Check = Check };

        void Check(ReadOnlySpan<byte> bytes)
        {
            checksum.Append(bytes);
            if (bytes.IsEmpty && checksum.GetCurrentHashAsUInt32() != entry.Crc32)
                throw new InvalidDataException("The checksum differs.");
        }
    }

    private static bool HoldsOneFile(Stream stored)
    {
        try
        {
            using var zip = new ZipArchive(stored, ZipArchiveMode.Read, leaveOpen: true);
            return FilesOf(zip) is [{ IsEncrypted: false }];
        }
        catch (InvalidDataException)
        {
            return false;
        }
    }
}
