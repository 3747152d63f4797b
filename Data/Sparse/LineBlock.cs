using System.Runtime.CompilerServices;

namespace OrleansVif.Data.Sparse;

/// <summary>Some whole lines of a file, and what has been parsed from them. One thread reuses it.</summary>
internal sealed class LineBlock
{
    private Entry[] _entries = new Entry[1 << 10];
    private int _count;

    public byte[] Bytes { get; set; } = [];

    public int Length { get; set; }

    /// <summary>The lines, each of which ends with a line feed.</summary>
    public ReadOnlySpan<byte> Text => Bytes.AsSpan(0, Length);

    /// <summary>The number of the first line in the file, from 1.</summary>
    public long FirstLine { get; set; }

    public ReadOnlySpan<Entry> Entries => _entries.AsSpan(0, _count);

    /// <summary>How many of the lines hold data.</summary>
    public int Records { get; set; }

    /// <summary>For each line that holds none, the number of records before it.</summary>
    public List<int> Gaps { get; } = [];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int row, int column, double value)
    {
        if (_count == _entries.Length) Array.Resize(ref _entries, 2 * _count);
        _entries[_count++] = new Entry(row, column, value);
    }

    public void ClearParsed()
    {
        _count = 0;
        Records = 0;
        Gaps.Clear();
    }
}
