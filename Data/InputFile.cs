using System.IO.Compression;
using OrleansVif.Data.Text;

namespace OrleansVif.Data;

/// <summary>
/// The input as something that can be read more than once: Parquet parts, or delimited text.
/// The kind comes from the first bytes, not from the name. Pipes and workbooks go through a temporary file.
/// </summary>
internal sealed class InputFile : IDisposable
{
    public const string StandardInput = "-";

    private readonly List<FileStream> _files = [];

    /// <summary>
    /// Without this switch, .NET reads a gzip file that is cut short as if it ended there. It is read once per process, so
    /// our programs also set it in their runtime configuration.
    /// </summary>
    static InputFile() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);

    private InputFile()
    {
    }

    /// <summary>The Parquet file or folder, or null for text.</summary>
    public string? ParquetPath { get; private set; }

    /// <summary>The rows of the sheet, if the text was written from a workbook.</summary>
    public int? SheetRows { get; private set; }

    public bool IsFromWorkbook => SheetRows is not null;

    public List<string> Warnings { get; } = [];

    /// <summary>The share of the stored bytes that has been read.</summary>
    public double Position => (double)Current.Position / Math.Max(Current.Length, 1);

    private FileStream Current => _files[^1];

    public static InputFile Open(string path, ReadContext context)
    {
        var input = new InputFile();
        try
        {
            if (Directory.Exists(path)) input.ParquetPath = path;
            else input.Load(path, context);
            return input;
        }
        catch
        {
            input.Dispose();
            throw;
        }
    }

    /// <summary>Opens a file for reading, and explains a failure.</summary>
    public static FileStream OpenRead(string path, string name)
    {
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        }
        catch (Exception e) when (e is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            throw new InputException($"{name}: there is no such file. Check the path.", e);
        }
        catch (Exception e) when (e is UnauthorizedAccessException or IOException)
        {
            throw new InputException($"{name}: the file cannot be opened. Check that it is a file and that you may read it. ({e.Message})", e);
        }
    }

    /// <summary>Opens a file, or copies standard input or another pipe to a temporary one.</summary>
    public static FileStream OpenSeekable(string path, string name, CancellationToken cancellation)
    {
        var opened = path == StandardInput ? Console.OpenStandardInput() : OpenRead(path, name);
        if (opened is FileStream { CanSeek: true } file) return file;
        using var pipe = opened;
        var copy = ScratchFile.Create();
        try
        {
            using var writer = new ScratchWriter(copy);
            pipe.CopyToAsync(writer, cancellation).WaitAsync(cancellation).GetAwaiter().GetResult();
            return copy;
        }
        catch
        {
            copy.Dispose();
            throw;
        }
    }

    /// <summary>The bytes of the text from its start, decompressed. The stream stays this object's to close.</summary>
    public Stream Rewind() => StartsWith([0x1F, 0x8B]) ? new GZipStream(Current, CompressionMode.Decompress, leaveOpen: true) : Current;

    public void Dispose() => _files.ForEach(file => file.Dispose());

    private void Load(string path, ReadContext context)
    {
        _files.Add(OpenSeekable(path, context.Name, context.Cancellation));
        if (Current.Length == 0) throw context.Error("the file is empty. It needs a header and rows of data.");
        if (StartsWith("PAR1"u8) || StartsWith("PARE"u8))
        {
            ParquetPath = Current.Name == Path.GetFullPath(path)
                ? path
                : throw context.Error("Parquet cannot be read from a pipe. Give the path of the file.");
        }
        else if (StartsWith("PK\u0003\u0004"u8) || StartsWith([0xD0, 0xCF, 0x11, 0xE0]))
        {
            var workbook = Current;
            _files.Add(ScratchFile.Create());
            using var text = new ScratchWriter(Current);
            SheetRows = Workbook.WriteAsText(workbook, text, context, Warnings);
        }
    }

    private bool StartsWith(ReadOnlySpan<byte> magic)
    {
        Span<byte> start = stackalloc byte[magic.Length];
        Current.Position = 0;
        int read = Current.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        Current.Position = 0;
        return start[..read].SequenceEqual(magic);
    }
}
