namespace OrleansVif.Data.Input;

/// <summary>
/// The content of one or more compressed members in a row. Whatever a library throws at damaged data becomes
/// <see cref="InvalidDataException"/>.
/// </summary>
/// <param name="nextMember">Opens the next member, told whether it is the first. Null is the end.</param>
internal sealed class DecompressedStream(Func<bool, Stream?> nextMember) : Stream
{
    private Stream? _member;
    private bool _hasStarted;

    /// <summary>Sees all the content, and then an empty span.</summary>
    public Action<ReadOnlySpan<byte>>? Check { get; init; }

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override int Read(Span<byte> buffer)
    {
        if (buffer.IsEmpty) return 0;
        try
        {
            int read = ReadMembers(buffer);
            Check?.Invoke(buffer[..read]);
            return read;
        }
        catch (Exception e) when (e is not (OutOfMemoryException or InvalidDataException))
        {
            throw new InvalidDataException(e.Message, e);
        }
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        _member?.Dispose();
        base.Dispose(disposing);
    }

    private int ReadMembers(Span<byte> buffer)
    {
        if (!_hasStarted) _member = nextMember(true);
        _hasStarted = true;
        while (_member is not null)
        {
            int read = _member.Read(buffer);
            if (read > 0) return read;
            _member.Dispose();
            _member = nextMember(false);
        }

        return 0;
    }
}
