using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Microsoft.Win32.SafeHandles;
using OrleansVif.Columns;
using OrleansVif.Data.Disk;
using OrleansVif.Kernels;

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

    /// <summary>The rows that fill one cache line of each column.</summary>
    private const int Band = 8;

    private readonly int _tileRows = RowsPerTile(width, budget);
    private readonly List<Tile> _tiles = [];
    private readonly Lock _lock = new();
    private ArraySegment<double> _open;
    private int _openRows;

    /// <summary>The rows that wait for their band to be full.</summary>
    private double[]? _waiting;
    private FileStream? _file;
    private SafeFileHandle? _handle;
    private bool _isDisposed;

    public int Rows { get; private set; }

    /// <summary>An estimate of the rows to come, which only saves time.</summary>
    public long ExpectedRows { get; init; }

    public void Append(ReadOnlySpan<double> cells, int rows)
    {
        for (int done = 0, count; done < rows; done += count)
        {
            int waiting = Rows % Band;
            var next = cells[(done * width)..];
            if (waiting == 0 && rows - done >= Band)
            {
                count = Math.Min((rows - done) / Band * Band, _tileRows - _openRows);
                Turn(next, count);
            }
            else
            {
                count = Math.Min(rows - done, Band - waiting);
                _waiting ??= new double[Band * width];
                next[..(count * width)].CopyTo(_waiting.AsSpan(waiting * width));
                if (waiting + count == Band) Turn(_waiting, Band);
            }

            Rows += count;
            if (_openRows == _tileRows) Seal(_tileRows);
        }
    }

    /// <summary>Ends the appending. Columns can be read from then on, from any thread.</summary>
    public void Finish()
    {
        if (Rows % Band > 0) Turn(_waiting, Band);
        if (_openRows > 0) SealLast(Rows - (_tiles.Count * _tileRows));
        (_open, _waiting) = (default, null);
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
                var stored = memory.Cells[start..];
                stored[..rows].CopyTo(cells);
                Prefetch(stored[rows..], rows);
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
        int cells = (int)Math.Clamp(budget.Bytes / sizeof(double) / TilesPerBudget, FewestCells, MostCells);
        return ((cells / Math.Max(width, 1) / Band) | 1) * Band;
    }

    /// <summary>
    /// A wide table's column is more short pieces than the processor follows by itself. So it is told of the next
    /// column's, which arrive while this one is worked on.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe void Prefetch(ReadOnlySpan<double> following, int rows)
    {
        const int LongestPiece = 256;
        if (!Sse.IsSupported || rows > LongestPiece || rows > following.Length) return;
        for (int i = 0; i < rows; i += Band) Sse.Prefetch1(Unsafe.AsPointer(in following[i]));
    }

    /// <summary>Stores whole bands of rows by column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Turn(ReadOnlySpan<double> cells, int rows)
    {
        if (_open.Array is null) _open = NewTile();
        var tile = _open.AsSpan(Math.Min(_openRows, _open.Count));
        nint step = width, tileRows = _tileRows;
        for (int row = 0; row < rows && step > 0; row += Band)
        {
            ref double from = ref MemoryMarshal.GetReference(cells.Slice(row * width, Band * width));
            ref double to = ref MemoryMarshal.GetReference(tile.Slice(row, ((width - 1) * _tileRows) + Band));
            for (nint j = 0; j < step; j++)
            {
                Down(ref Unsafe.Add(ref from, j), step).StoreUnsafe(ref to, (nuint)(j * tileRows));
                Down(ref Unsafe.Add(ref from, j + (4 * step)), step).StoreUnsafe(ref to, (nuint)(j * tileRows) + 4);
            }
        }

        _openRows += rows;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Down(ref double top, nint width) => Vector256.Create(
        top, Unsafe.Add(ref top, width), Unsafe.Add(ref top, 2 * width), Unsafe.Add(ref top, 3 * width));

    /// <summary>Huge pages fill faster, but would take the whole room of a tile that stays nearly empty.</summary>
    private ArraySegment<double> NewTile()
    {
        const int CacheLine = Band * sizeof(double);
        double[] store = GC.AllocateUninitializedArray<double>((_tileRows * width) + Band);
        if (2 * (ExpectedRows - Rows) >= _tileRows) Pages.PreferHuge(store);
        int skipped = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(store, 0) & (CacheLine - 1)) / sizeof(double);
        return new ArraySegment<double>(store, skipped, _tileRows * width);
    }

    /// <summary>A tile that is mostly full stays as it is, if there is room. Otherwise its columns close up.</summary>
    private void SealLast(int rows)
    {
        bool fits = budget.Used + ((long)_open.Count * sizeof(double)) <= budget.Bytes;
        if (fits && 2 * rows >= _tileRows)
        {
            Seal(_tileRows);
            return;
        }

        var cells = _open.AsSpan();
        for (int j = 0; j < width; j++) cells.Slice(j * _tileRows, rows).CopyTo(cells[(j * rows)..]);
        Seal(rows);
    }

    private void Seal(int rows)
    {
        var cells = _open.AsSpan(0, rows * width);
        var tile = new Tile(rows);
        _tiles.Add(tile);
        bool staysInMemory = budget.TryTake((long)cells.Length * sizeof(double));
        if (staysInMemory)
        {
            tile.Memory = new Kept(cells.Length == _open.Count ? _open : cells.ToArray());
            _open = default;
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
                last.Offset = Spill(last.Memory!.Cells);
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

    private sealed class Kept(ArraySegment<double> cells)
    {
        public Span<double> Cells => cells.AsSpan();
    }

    private sealed class Tile(int rows)
    {
        public int Rows => rows;

        /// <summary>What it takes of the budget.</summary>
        public long Bytes => (long)(Memory?.Cells.Length ?? 0) * sizeof(double);

        public long Offset { get; set; }

        /// <summary>A thread that finds it gone also sees the <see cref="Offset"/> that was set before.</summary>
        public Kept? Memory { get => Volatile.Read(ref field); set => Volatile.Write(ref field, value); }
    }
}
