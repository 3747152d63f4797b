using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansVif.Columns;
using OrleansVif.Data.Disk;
using OrleansVif.Kernels;

namespace OrleansVif.Data.Npy;

/// <summary>
/// The columns of an array that is stored by row. A panel of them is transposed once, when one is first read. It goes
/// into slabs, which stay in memory while the budget lasts, and go to a scratch file after that, or once a model needs
/// their room.
/// </summary>
internal sealed class TurnedColumns : IDisposable
{
    /// <summary>Slabs are large for the sake of huge pages.</summary>
    private const int SlabCells = 1 << 22;

    private readonly NpyArray _array;
    private readonly MemoryBudget _budget;
    private readonly int _rows, _width, _stride, _slabColumns;
    private readonly Panel[] _panels;
    private readonly ScratchSpace _scratch = new();
    private readonly Lock _evicting = new();
    private bool _isDisposed;

    public TurnedColumns(NpyArray array, MemoryBudget budget)
    {
        _array = array;
        _budget = budget;
        _rows = array.Header.Rows;
        _width = RowTile.WidthOf(array.Header);
        _stride = Vec.Padded(_rows);
        _slabColumns = Math.Clamp(SlabCells / _stride, 1, _width);
        _panels = [.. Enumerable.Range(0, ((array.Header.Columns - 1) / _width) + 1).Select(_ => new Panel())];
        budget.Shrunk += Evict;
    }

    public ReadOnlySpan<double> Read(int column, Span<double> buffer)
    {
        var (panel, inPanel) = Math.DivRem(column, _width);
        var slab = (_panels[panel].Slabs ?? Turn(panel, CancellationToken.None))[inPanel / _slabColumns];
        int start = inPanel % _slabColumns * _stride;
        if (slab.Memory is { } memory) return memory.Span.Slice(start, _rows);
        _scratch.Read(MemoryMarshal.AsBytes(buffer[.._rows]), slab.Offset + ((long)start * sizeof(double)));
        return buffer[.._rows];
    }

    /// <summary>Transposes every panel before it is asked for, with all the threads of the pool.</summary>
    public void TurnAll(ReadContext context)
    {
        for (int panel = 0; panel < _panels.Length; panel++)
        {
            context.Pool.Run(() => Turn(panel, context.Cancellation)).GetAwaiter().GetResult();
            context.Progress?.Invoke((panel + 1.0) / _panels.Length);
        }
    }

    public void Dispose()
    {
        _budget.Shrunk -= Evict;
        lock (_evicting)
        {
            if (!_isDisposed) Release(_panels.SelectMany(panel => panel.Slabs ?? []));
            _isDisposed = true;
            _scratch.Dispose();
        }
    }

    private Slab[] Turn(int panel, CancellationToken cancellation)
    {
        lock (_panels[panel].Turning)
        {
            if (_panels[panel].Slabs is { } turned) return turned;
            int columns = Math.Min(_width, _array.Header.Columns - (panel * _width));
            List<Slab> slabs = [];
            try
            {
                for (int first = 0; first < columns; first += _slabColumns)
                    slabs.Add(NewSlab(Math.Min(_slabColumns, columns - first)));
                Fill(panel, slabs, cancellation);
            }
            catch
            {
                Release(slabs);
                throw;
            }

            return _panels[panel].Slabs = [.. slabs];
        }
    }

    private Slab NewSlab(int columns)
    {
        var slab = new Slab(columns, (long)columns * _stride * sizeof(double));
        slab.Offset = _scratch.Reserve(slab.Bytes);
        if (!_budget.TryTake(slab.Bytes)) return slab;
        try
        {
            slab.Memory = Vec.ToFill(columns * _stride);
            return slab;
        }
        catch (OutOfMemoryException)
        {
            _budget.Return(slab.Bytes);
            throw;
        }
    }

    private void Fill(int panel, List<Slab> slabs, CancellationToken cancellation)
    {
        int height = RowTile.HeightOf(_array.Header);
        int tiles = ((_rows - 1) / height) + 1, taken = -1;
        Segments.Each(Math.Min(tiles, Math.Min(TaskScheduler.Current.MaximumConcurrencyLevel, 8)), _ =>
        {
            var tile = new RowTile(_array);
            double[] room = new double[height];
            for (int next = Interlocked.Increment(ref taken); next < tiles; next = Interlocked.Increment(ref taken))
            {
                cancellation.ThrowIfCancellationRequested();
                int firstRow = next * height, rows = Math.Min(height, _rows - firstRow);
                tile.Load(panel, firstRow, rows);
                Store(tile, slabs, firstRow, room.AsSpan(0, rows));
            }
        });
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Store(RowTile tile, List<Slab> slabs, int firstRow, Span<double> room)
    {
        int column = 0;
        foreach (var slab in slabs)
        {
            var memory = slab.Memory;
            for (int j = 0; j < slab.Columns; j++)
            {
                int start = (j * _stride) + firstRow;
                tile.CopyColumn(column++, memory is null ? room : memory.Span.Slice(start, room.Length));
                if (memory is null)
                    _scratch.Write(MemoryMarshal.AsBytes(room), slab.Offset + ((long)start * sizeof(double)));
            }
        }
    }

    private void Release(IEnumerable<Slab> slabs) =>
        _budget.Return(slabs.Where(slab => slab.Memory is not null).Sum(slab => slab.Bytes));

    /// <summary>An evicted slab is left to the collector, since a thread may still be reading it.</summary>
    private void Evict()
    {
        lock (_evicting)
        {
            foreach (var slab in _panels.SelectMany(panel => panel.Slabs ?? []).Reverse())
            {
                if (_isDisposed || !_budget.IsExceeded) return;
                if (slab.Memory is not { } memory) continue;
                _scratch.Write(MemoryMarshal.AsBytes(memory.Span), slab.Offset);
                slab.Memory = null;
                _budget.Return(slab.Bytes);
            }
        }
    }

    private sealed class Panel
    {
        public Lock Turning { get; } = new();

        public Slab[]? Slabs { get => Volatile.Read(ref field); set => Volatile.Write(ref field, value); }
    }

    private sealed class Slab(int columns, long bytes)
    {
        public int Columns => columns;

        public long Bytes => bytes;

        /// <summary>Its place in the scratch file, which takes no room until it is written.</summary>
        public long Offset { get; set; }

        public Vec? Memory { get => Volatile.Read(ref field); set => Volatile.Write(ref field, value); }
    }
}
