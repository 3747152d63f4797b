using System.Runtime.ExceptionServices;
using OrleansVif.Data.Input;
using OrleansVif.Kernels;

namespace OrleansVif.Data.Sparse;

/// <summary>Cuts a file into blocks of whole lines, and has the pool's threads parse them side by side.</summary>
internal sealed class LineReader(InputFile input, ReadContext context)
{
    /// <summary>A block and its entries stay in a core's cache.</summary>
    private const int BlockBytes = 1 << 18;

    /// <summary>It holds a value for each of the most columns that there can be.</summary>
    private const int LongestLine = 1 << 28;

    private const int MostThreads = 16, BytesPerThread = 8 << 20;

    private readonly Stream _content = Start(input);
    private readonly Lock _reading = new();
    private readonly object _taking = new();
    private ArraySegment<byte> _rest = [];
    private long _nextLine = 1, _blocksRead, _blocksTaken;
    private bool _hasEnded;
    private volatile ExceptionDispatchInfo? _fault;

    public static ReadOnlySpan<byte> ByteOrderMark => [0xEF, 0xBB, 0xBF];

    /// <summary>The share of the file that has been read, which errs high.</summary>
    public double Position { get; private set; }

    /// <summary>Fills a block with the next lines, unless there are none.</summary>
    public bool TryRead(LineBlock block)
    {
        if (_hasEnded && _rest.Count == 0) return false;
        int length = _rest.Count;
        byte[] bytes = block.Bytes.Length > length + 1 ? block.Bytes : new byte[length + BlockBytes];
        _rest.AsSpan().CopyTo(bytes);
        int end = FillToLineEnd(ref bytes, ref length);
        _rest = bytes[end..length];
        block.Bytes = bytes;
        block.Length = end;
        block.FirstLine = _nextLine;
        block.ClearParsed();
        _nextLine += block.Text.Count((byte)'\n');
        Position = input.Position;
        return end > 0;
    }

    /// <summary>Gives back the last lines of the latest block, from one of its bytes on.</summary>
    public void PutBack(LineBlock block, int start)
    {
        _rest = (byte[])[.. block.Text[start..], .. _rest];
        _nextLine -= block.Text[start..].Count((byte)'\n');
    }

    /// <summary>Reads the rest of the file. Of several faults, the first in the file is thrown.</summary>
    /// <param name="parse">Runs on many threads at once.</param>
    /// <param name="take">Gets the parsed blocks one at a time, in order.</param>
    public void ReadAll(Action<LineBlock> parse, Action<LineBlock> take)
    {
        long affordable = Math.Clamp(context.Budget.Bytes / BytesPerThread, 2, MostThreads);
        int threads = (int)Math.Min(context.Pool.Threads, affordable);
        context.Pool.Run(() => Segments.Each(threads, _ => Work(parse, take))).GetAwaiter().GetResult();
        _fault?.Throw();
    }

    private static Stream Start(InputFile input)
    {
        bool hasMark = input.StartsWith(ByteOrderMark);
        var content = input.Rewind();
        if (hasMark) content.ReadExactly(stackalloc byte[ByteOrderMark.Length]);
        return content;
    }

    private static ExceptionDispatchInfo? FaultOf(Action step)
    {
        try
        {
            step();
            return null;
        }
        catch (Exception e)
        {
            return ExceptionDispatchInfo.Capture(e);
        }
    }

    /// <summary>Reads until the bytes hold a line end, and returns the place after the last.</summary>
    private int FillToLineEnd(ref byte[] bytes, ref int length)
    {
        while (true)
        {
            // One byte is kept for the line feed that the last line may lack.
            var room = bytes.AsSpan(length..^1);
            int read = _hasEnded ? 0 : _content.ReadAtLeast(room, room.Length, throwOnEndOfStream: false);
            length += read;
            _hasEnded = read < room.Length;
            if (_hasEnded && length > 0 && bytes[length - 1] != '\n') bytes[length++] = (byte)'\n';
            int end = bytes.AsSpan(0, length).LastIndexOf((byte)'\n') + 1;
            if (end > 0 || _hasEnded) return end;
            if (length >= LongestLine - 1)
            {
                throw context.Error(
                    $"line {_nextLine} is longer than {ByteSize.Format(LongestLine)}, which is the limit. "
                    + "Check the file's line ends.");
            }

            Array.Resize(ref bytes, Math.Min(2 * bytes.Length, LongestLine));
        }
    }

    private void Work(Action<LineBlock> parse, Action<LineBlock> take)
    {
        var block = new LineBlock();
        for (bool hasLines = true; hasLines && _fault is null;)
        {
            long turn;
            ExceptionDispatchInfo? fault;
            lock (_reading)
            {
                turn = _blocksRead++;
                fault = FaultOf(() => hasLines = TryRead(block));
            }

            if (hasLines) fault ??= FaultOf(() => parse(block));
            lock (_taking)
            {
                // Every earlier block is with a thread that is running, so this wait ends.
                while (_blocksTaken < turn) Monitor.Wait(_taking);
                if (hasLines) _fault ??= fault ?? FaultOf(() => Take(block, take));
                _blocksTaken++;
                Monitor.PulseAll(_taking);
            }
        }
    }

    private void Take(LineBlock block, Action<LineBlock> take)
    {
        context.Cancellation.ThrowIfCancellationRequested();
        take(block);
        context.Progress?.Invoke(Position);
    }
}
