using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;
using OrleansVif.Columns;

namespace OrleansVif.Data.Text;

/// <summary>
/// Takes rows and gives columns. Rows are gathered into tiles that are stored by column. A tile stays in memory
/// while the budget lasts, and goes to a scratch file after that.
/// </summary>
internal sealed class TileStore(int width, MemoryBudget budget) : IDisposable
{
    private const int FewestCells = 1 << 19, MostCells = 1 << 22;

    /// <summary>The open tile is memory beyond the budget, so it is a small share of that.</summary>
    private const int TilesPerBudget = 8;

    /// <summary>An odd number of cache lines, so that the columns of a tile do not compete for one cache set.</summary>
    private readonly int _tileRows = (((int)Math.Clamp(budget.Bytes / sizeof(double) / TilesPerBudget, FewestCells, MostCells) / Math.Max(width, 1) / 8) | 1) * 8;

    private readonly List<Tile> _tiles = [];
    private double[]? _open;
    private int _openRows;
    private FileStream? _file;
    private SafeFileHandle? _handle;
    private long _fileLength, _taken;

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

            (Rows, _openRows) = (Rows + count, _openRows + count);
            if (_openRows == _tileRows) Seal(_open);
        }
    }

    /// <summary>Ends the appending. Columns can be read from then on, from any thread.</summary>
    public void Finish()
    {
        if (_open is not null && _openRows > 0)
        {
            for (int j = 0; j < width; j++) _open.AsSpan(j * _tileRows, _openRows).CopyTo(_open.AsSpan(j * _openRows));
            Seal(_open);
        }

        _open = null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(int column, Span<double> cells)
    {
        foreach (var (rows, memory, offset) in _tiles)
        {
            if (memory is not null) memory.AsSpan(column * rows, rows).CopyTo(cells);
            else _handle!.ReadExactlyAt(MemoryMarshal.AsBytes(cells[..rows]), offset + ((long)column * rows * sizeof(double)));
            cells = cells[rows..];
        }
    }

    public void Dispose()
    {
        budget.Return(Interlocked.Exchange(ref _taken, 0));
        _file?.Dispose();
    }

    private void Seal(double[] open)
    {
        var cells = open.AsSpan(0, _openRows * width);
        long bytes = (long)cells.Length * sizeof(double);
        if (budget.TryTake(bytes))
        {
            _tiles.Add(new Tile(_openRows, cells.Length == open.Length ? open : cells.ToArray(), 0));
            (_taken, _open) = (_taken + bytes, null);
        }
        else
        {
            Spill(cells);
            _tiles.Add(new Tile(_openRows, null, _fileLength));
            _fileLength += bytes;
        }

        _openRows = 0;
    }

    private void Spill(ReadOnlySpan<double> cells)
    {
        _handle ??= (_file = ScratchFile.Create()).SafeFileHandle;
        using var writer = new ScratchWriter(_file!);
        writer.Write(MemoryMarshal.AsBytes(cells));
    }

    private readonly record struct Tile(int Rows, double[]? Memory, long Offset);
}
