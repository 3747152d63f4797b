using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using OrleansVif.Columns;
using OrleansVif.Data.Disk;

namespace OrleansVif.Data.Text;

/// <summary>
/// Takes rows and gives columns. Rows are gathered into tiles that are stored by column. A tile stays in memory
/// while the budget lasts, and goes to a scratch file after that, or once a model needs its room.
/// </summary>
internal sealed class TileStore(int width, MemoryBudget budget) : IDisposable
{
    private const int FewestCells = 1 << 19, MostCells = 1 << 22;

    /// <summary>The open tile is memory beyond the budget, so it is a small share of that.</summary>
    private const int TilesPerBudget = 8;

    private readonly int _tileRows = RowsPerTile(width, budget);
    private readonly List<Tile> _tiles = [];
    private readonly Lock _lock = new();
    private double[]? _open;
    private int _openRows;
    private FileStream? _file;
    private SafeFileHandle? _handle;
    private bool _isDisposed;

    public int Rows { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Append(ReadOnlySpan<double> cells, int rows)
    {
        const int Band = 64;
        for (int done = 0, count; done < rows; done += count)
        {
            _open ??= GC.AllocateUninitializedArray<double>(_tileRows * width);
            count = Math.Min(Math.Min(rows - done, _tileRows - _openRows), Band);
            for (int j = 0; j < width; j++)
            {
                var column = _open.AsSpan((j * _tileRows) + _openRows, count);
                for (int i = 0; i < column.Length; i++) column[i] = cells[((done + i) * width) + j];
            }

            Rows += count;
            _openRows += count;
            if (_openRows == _tileRows) Seal(_open);
        }
    }

    /// <summary>Ends the appending. Columns can be read from then on, from any thread.</summary>
    public void Finish()
    {
        if (_open is not null && _openRows > 0)
        {
            for (int j = 0; j < width; j++)
                _open.AsSpan(j * _tileRows, _openRows).CopyTo(_open.AsSpan(j * _openRows));
            Seal(_open);
        }

        _open = null;
        budget.Shrunk += Evict;
        Evict();
    }

    public void Read(int column, Span<double> cells) => Read(column, 0, cells[..Rows]);

    /// <summary>Fills <paramref name="cells"/> from a column, starting at some row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(int column, int firstRow, Span<double> cells)
    {
        for (int index = firstRow / _tileRows, skipped = firstRow % _tileRows; !cells.IsEmpty; index++, skipped = 0)
        {
            var tile = _tiles[index];
            int start = (column * tile.Rows) + skipped, rows = Math.Min(tile.Rows - skipped, cells.Length);
            if (tile.Memory is { } memory)
            {
                memory.AsSpan(start, rows).CopyTo(cells);
            }
            else
            {
                long offset = tile.Offset + ((long)start * sizeof(double));
                _handle!.ReadExactlyAt(MemoryMarshal.AsBytes(cells[..rows]), offset);
            }

            cells = cells[rows..];
        }
    }

    public void Dispose()
    {
        budget.Shrunk -= Evict;
        lock (_lock)
        {
            if (!_isDisposed) budget.Return(_tiles.Sum(tile => tile.Bytes));
            _isDisposed = true;
            _file?.Dispose();
        }
    }

    /// <summary>An odd number of cache lines, so that the columns of a tile do not compete for one cache set.</summary>
    private static int RowsPerTile(int width, MemoryBudget budget)
    {
        const int CellsPerCacheLine = 8;
        int cells = (int)Math.Clamp(budget.Bytes / sizeof(double) / TilesPerBudget, FewestCells, MostCells);
        int cacheLines = cells / Math.Max(width, 1) / CellsPerCacheLine;
        return (cacheLines | 1) * CellsPerCacheLine;
    }

    private void Seal(double[] open)
    {
        var cells = open.AsSpan(0, _openRows * width);
        var tile = new Tile(_openRows);
        _tiles.Add(tile);
        bool staysInMemory = budget.TryTake((long)cells.Length * sizeof(double));
        if (staysInMemory)
        {
            tile.Memory = cells.Length == open.Length ? open : cells.ToArray();
            _open = null;
        }
        else
        {
            tile.Offset = Spill(cells);
        }

        _openRows = 0;
    }

    private void Evict()
    {
        lock (_lock)
        {
            while (!_isDisposed && budget.IsExceeded)
            {
                var last = _tiles.FindLast(tile => tile.Memory is not null);
                if (last is null) return;
                last.Offset = Spill(last.Memory);
                budget.Return(last.Bytes);
                last.Memory = null;
            }
        }
    }

    /// <summary>Appends cells to the scratch file, and returns where they start.</summary>
    private long Spill(ReadOnlySpan<double> cells)
    {
        _file ??= ScratchFile.Create();
        _handle ??= _file.SafeFileHandle;
        long offset = _file.Position;
        using var writer = new ScratchWriter(_file);
        writer.Write(MemoryMarshal.AsBytes(cells));
        return offset;
    }

    private sealed class Tile(int rows)
    {
        public int Rows => rows;

        /// <summary>What it takes of the budget.</summary>
        public long Bytes => (long)(Memory?.Length ?? 0) * sizeof(double);

        public long Offset { get; set; }

        /// <summary>A thread that finds it gone also sees the <see cref="Offset"/> that was set before.</summary>
        public double[]? Memory { get => Volatile.Read(ref field); set => Volatile.Write(ref field, value); }
    }
}
