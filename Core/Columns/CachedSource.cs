using System.Collections.Concurrent;
using OrleansVif.Kernels;

namespace OrleansVif.Columns;

/// <summary>
/// Keeps the columns of a slow source in memory while the budget lasts, and reads the rest again when asked.
/// Methods sweep the columns in a cycle, where evicting the oldest would evict each one just before its next use.
/// </summary>
/// <param name="source">The slow source.</param>
/// <param name="budget">What may be kept.</param>
/// <param name="spare">Where sources that follow one another pass their memory on, so that it does not become garbage.</param>
internal sealed class CachedSource(ColumnSource source, MemoryBudget budget, ConcurrentStack<Vec>? spare = null) : ColumnSource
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

    /// <summary>Reads columns before they are asked for, while they fit. A fault is left for whoever needs that column.</summary>
    public void ReadAhead(Func<bool> goOn)
    {
        try
        {
            double[] buffer = GC.AllocateUninitializedArray<double>(RowCount);
            for (int column = 0; column < _kept.Length && budget.Used + _columnBytes <= budget.Bytes && goOn(); column++) Read(column, buffer);
        }
        catch (InputException)
        {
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
            _blocks.ForEach(block => spare?.Push(block));
            _blocks.Clear();
        }

        source.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>Columns come in large blocks, so that they take huge pages.</summary>
    private Vec Allocate()
    {
        lock (_lock)
        {
            if (_unused.Count == 0)
            {
                int count = (int)Math.Clamp(BlockBytes / Math.Max(_columnBytes, 1), 1, _kept.Length), stride = Vec.Padded(RowCount);
                var block = spare is not null && spare.TryPop(out var used) && used.Length == count * stride ? used : new Vec(count * stride);
                _blocks.Add(block);
                for (int i = 0; i < count; i++) _unused.Enqueue(block.Part(i * stride, RowCount));
            }

            return _unused.Dequeue();
        }
    }
}
