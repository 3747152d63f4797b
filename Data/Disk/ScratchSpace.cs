using Microsoft.Win32.SafeHandles;

namespace OrleansVif.Data.Disk;

/// <summary>A <see cref="ScratchFile"/> that threads write and read by position. The first write creates it.</summary>
internal sealed class ScratchSpace : IDisposable
{
    private readonly Lock _lock = new();
    private FileStream? _file;
    private SafeFileHandle? _handle;
    private long _length;

    /// <summary>Sets some bytes aside, and returns where they start.</summary>
    public long Reserve(long bytes) => Interlocked.Add(ref _length, bytes) - bytes;

    public void Write(ReadOnlySpan<byte> bytes, long offset)
    {
        lock (_lock)
        {
            _file ??= ScratchFile.Create();
            _handle ??= _file.SafeFileHandle;
        }

        try
        {
            RandomAccess.Write(_handle, bytes, offset);
        }
        catch (Exception e) when (e is IOException or ArgumentOutOfRangeException)
        {
            throw ScratchFile.Unwritable(e);
        }
    }

    public void Read(Span<byte> bytes, long offset) => _handle!.ReadExactlyAt(bytes, offset);

    public void Dispose()
    {
        lock (_lock) _file?.Dispose();
    }
}
