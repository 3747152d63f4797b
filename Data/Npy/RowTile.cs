using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace OrleansVif.Data.Npy;

/// <summary>
/// One thread's piece of an array that is stored by row: some rows of a panel, which is a range of columns. It is small
/// enough for a core's cache, so that taking it apart by column costs no trip to memory for each cell.
/// </summary>
internal sealed class RowTile
{
    /// <summary>A panel takes at least a page from each row, since a read of less costs as much.</summary>
    private const int PageBytes = 4096;

    private const int TileBytes = 1 << 19, CacheLine = 64, MostRows = 1 << 13;

    private readonly NpyArray _array;
    private readonly NpyHeader _header;
    private readonly bool _hasWholeRows;
    private readonly int _width, _rowBytes;
    private readonly byte[] _stored, _column;

    public RowTile(NpyArray array)
    {
        _array = array;
        _header = array.Header;
        _width = WidthOf(_header);
        Height = HeightOf(_header);
        _rowBytes = _width * _header.Type.Size;
        _hasWholeRows = _width == _header.Columns && _rowBytes < PageBytes;

        // An odd number of cache lines, so that the cells of a column do not compete for one cache set.
        if (!_hasWholeRows) _rowBytes = (((_rowBytes / CacheLine) + 1) | 1) * CacheLine;
        _stored = GC.AllocateUninitializedArray<byte>(Height * _rowBytes);
        _column = new byte[Height * _header.Type.Size];
    }

    /// <summary>The most rows that it holds.</summary>
    public int Height { get; }

    /// <summary>The columns of each panel but the last, which may have a few less.</summary>
    public static int WidthOf(NpyHeader header)
    {
        int least = Math.Max(PageBytes, TileBytes / header.Rows) / header.Type.Size;
        int panels = Math.Max(header.Columns / least, 1);
        return ((header.Columns - 1) / panels) + 1;
    }

    public static int HeightOf(NpyHeader header) =>
        Math.Clamp(TileBytes / (WidthOf(header) * header.Type.Size), 1, Math.Min(header.Rows, MostRows));

    public void Load(int panel, int firstRow, int rows)
    {
        int firstColumn = panel * _width;
        int bytes = Math.Min(_width, _header.Columns - firstColumn) * _header.Type.Size;
        long first = ((long)firstRow * _header.Columns) + firstColumn;
        if (_hasWholeRows)
        {
            _array.ReadStored(first, _stored.AsSpan(0, rows * bytes));
            return;
        }

        for (int row = 0; row < rows; row++)
            _array.ReadStored(first + ((long)row * _header.Columns), _stored.AsSpan(row * _rowBytes, bytes));
    }

    /// <summary>Writes the loaded cells of a column, which is counted from the start of the panel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CopyColumn(int column, Span<double> cells)
    {
        int size = _header.Type.Size;
        var stored = _header.Type.IsDouble ? MemoryMarshal.AsBytes(cells) : _column.AsSpan(0, cells.Length * size);
        if (size == sizeof(long)) Gather<long>(column, stored);
        else if (size == sizeof(int)) Gather<int>(column, stored);
        else if (size == sizeof(short)) Gather<short>(column, stored);
        else Gather<byte>(column, stored);
        _array.Decode(stored, cells);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather<T>(int column, Span<byte> target)
        where T : unmanaged
    {
        var from = MemoryMarshal.Cast<byte, T>(_stored.AsSpan());
        var to = MemoryMarshal.Cast<byte, T>(target);
        int stride = _rowBytes / Unsafe.SizeOf<T>();
        for (int i = 0, at = column; i < to.Length; i++, at += stride) to[i] = from[at];
    }
}
