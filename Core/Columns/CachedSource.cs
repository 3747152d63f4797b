using OrleansVif.Kernels;

namespace OrleansVif.Columns;

/// <summary>
/// Keeps the columns of a slow source in memory while the budget lasts, and reads the rest again when asked.
/// Methods sweep the columns in a cycle, where evicting the oldest would evict each one just before its next use.
/// </summary>
internal sealed class CachedSource(ColumnSource source, MemoryBudget budget) : ColumnSource
{
    private const int BlockBytes = 16 << 20;

    private readonly Vec?[] _kept = new Vec?[source.Columns.Count];
    private readonly long _columnBytes = (long)source.RowCount * sizeof(double);
    private readonly Queue<Vec> _unused = [];
    private readonly List<Vec> _blocks = [];
    private readonly Lock _lock = new();
    private bool _disposed;

    public override string Name => source.Name;

    public override int RowCount { get; } = source.RowCount;

    public override IReadOnlyList<ColumnInfo> Columns => source.Columns;

    public override IReadOnlyList<string> Warnings => source.Warnings;

    public override IReadOnlyDictionary<string, string> Skipped => source.Skipped;

    public override IReadOnlyList<string>? MissingWords => source.MissingWords;

    public override long RowNumber(int row) => source.RowNumber(row);

    public override ReadOnlySpan<double> Read(int column, Span<double> buffer)
    {
        if (Volatile.Read(ref _kept[column]) is { } kept) return kept;
        if (!budget.TryTake(_columnBytes)) return source.Read(column, buffer);

        bool stored = false;
        try
        {
            var cells = Allocate();
            var read = source.Read(column, cells);
            if (!read.Overlaps(cells)) read.CopyTo(cells);
            lock (_lock) stored = !_disposed && Interlocked.CompareExchange(ref _kept[column], cells, null) is null;
            return cells;
        }
        finally
        {
            if (!stored) budget.Return(_columnBytes);
        }
    }

    protected override void Dispose(bool disposing)
    {
        lock (_lock)
        {
            _disposed = true;
            budget.Return(_kept.Count(cells => cells is not null) * _columnBytes);
            Array.Clear(_kept);
            _unused.Clear();
            _blocks.ForEach(block => Pages.Discard(block));
            _blocks.Clear();
        }

        source.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>Columns come in large blocks, so that they take huge pages and can be given back whole.</summary>
    private Vec Allocate()
    {
        lock (_lock)
        {
            if (_unused.Count == 0)
            {
                var (block, columns) = Vec.Block((int)Math.Clamp(BlockBytes / Math.Max(_columnBytes, 1), 1, _kept.Length), RowCount);
                _blocks.Add(block);
                foreach (var cells in columns) _unused.Enqueue(cells);
            }

            return _unused.Dequeue();
        }
    }
}
