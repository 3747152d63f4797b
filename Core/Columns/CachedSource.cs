using System.Collections.Concurrent;
using OrleansVif.Kernels;

namespace OrleansVif.Columns;

/// <summary>
/// Keeps the columns of a slow source in memory while the budget lasts, and reads the rest again when asked. It evicts
/// only for a model that needs the room. Methods sweep the columns in a cycle, where evicting the oldest for a new one
/// would evict each just before its next use.
/// </summary>
internal sealed class CachedSource : ColumnSource
{
    private const int BlockBytes = 16 << 20;

    private readonly ColumnSource _source;
    private readonly ConcurrentStack<Vec>? _spare;
    private readonly Vec?[] _kept;
    private readonly long _columnBytes;
    private readonly Queue<Vec> _unused = [];
    private readonly Stack<(Vec Cells, List<int> Columns)> _blocks = [];
    private readonly Lock _lock = new();
    private bool _isDisposed, _hasEvicted;

    /// <param name="source">The slow source.</param>
    /// <param name="budget">What may be kept.</param>
    /// <param name="spare">
    /// Where sources that follow one another pass their memory on, so that it does not become garbage.
    /// </param>
    public CachedSource(ColumnSource source, MemoryBudget budget, ConcurrentStack<Vec>? spare = null)
    {
        _source = source;
        Budget = budget;
        _spare = spare;
        RowCount = source.RowCount;
        _kept = new Vec?[source.Columns.Count];
        _columnBytes = (long)source.RowCount * sizeof(double);
        budget.Shrunk += Evict;
    }

    public override string Name => _source.Name;

    public override int RowCount { get; }

    public override IReadOnlyList<ColumnInfo> Columns => _source.Columns;

    public override IReadOnlyList<string> Warnings => _source.Warnings;

    public override IReadOnlyDictionary<string, string> Skipped => _source.Skipped;

    public override IReadOnlyList<string>? MissingWords => _source.MissingWords;

    internal override MemoryBudget Budget { get; }

    /// <summary>
    /// Whether it takes no columns for now. A model that has caused one eviction would soon cause the next.
    /// </summary>
    private bool IsClosed => _isDisposed || (_hasEvicted && Budget.HasReservations);

    internal override ReadingNotes? Notes => _source.Notes;

    internal override IReadOnlyList<string> SetAside => _source.SetAside;

    internal override ReadOnlySpan<double> ReadSetAside(int index, Span<double> buffer) =>
        _source.ReadSetAside(index, buffer);

    public override long RowNumber(int row) => _source.RowNumber(row);

    public override ReadOnlySpan<double> Read(int column, Span<double> buffer)
    {
        if (Volatile.Read(ref _kept[column]) is { } kept) return kept;
        if (IsClosed || !Budget.TryTake(_columnBytes)) return _source.Read(column, buffer);

        bool stored = false;
        try
        {
            if (Allocate(column) is not var (cells, neighbours)) return _source.Read(column, buffer);
            var read = _source.Read(column, cells);
            if (!read.Overlaps(cells)) read.CopyTo(cells);

            // The block may have been dropped meanwhile.
            lock (_lock)
            {
                if (neighbours.Count > 0) stored = Interlocked.CompareExchange(ref _kept[column], cells, null) is null;
            }

            return cells;
        }
        finally
        {
            if (!stored) Budget.Return(_columnBytes);
        }
    }

    /// <summary>
    /// Reads columns before they are asked for, while they fit. A fault is left for whoever needs that column.
    /// </summary>
    public void ReadAhead(Func<bool> goOn)
    {
        try
        {
            double[] buffer = GC.AllocateUninitializedArray<double>(RowCount);
            for (int column = 0; column < _kept.Length; column++)
            {
                if (Budget.Used + _columnBytes > Budget.Bytes || !goOn()) return;
                Read(column, buffer);
            }
        }
        catch (InputException)
        {
        }
    }

    protected override void Dispose(bool disposing)
    {
        Budget.Shrunk -= Evict;
        lock (_lock)
        {
            _isDisposed = true;
            while (_blocks.Count > 0)
            {
                var block = DropLastBlock();
                _spare?.Push(block);
            }
        }

        _source.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>An evicted block is left to the collector, since a thread may still be reading it.</summary>
    private void Evict()
    {
        lock (_lock)
        {
            while (_blocks.Count > 0 && Budget.IsExceeded)
            {
                _hasEvicted = true;
                DropLastBlock();
            }
        }
    }

    private Vec DropLastBlock()
    {
        var (cells, columns) = _blocks.Pop();
        _unused.Clear();
        foreach (int column in columns)
        {
            if (Interlocked.Exchange(ref _kept[column], null) is not null) Budget.Return(_columnBytes);
        }

        columns.Clear();
        return cells;
    }

    /// <summary>
    /// Columns come in large blocks, so that they take huge pages. Returns the room for one and its block's columns, or
    /// null if the source is closed.
    /// </summary>
    private (Vec Cells, List<int> Neighbours)? Allocate(int column)
    {
        lock (_lock)
        {
            if (IsClosed) return null;
            if (_unused.Count == 0)
            {
                int count = (int)Math.Clamp(BlockBytes / Math.Max(_columnBytes, 1), 1, _kept.Length);
                int stride = Vec.Padded(RowCount);
                Vec? used = null;
                _spare?.TryPop(out used);
                var block = used?.Length == count * stride ? used : new Vec(count * stride);
                _blocks.Push((block, []));
                for (int i = 0; i < count; i++) _unused.Enqueue(block.Part(i * stride, RowCount));
            }

            _blocks.Peek().Columns.Add(column);
            return (_unused.Dequeue(), _blocks.Peek().Columns);
        }
    }
}
