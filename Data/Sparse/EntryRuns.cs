using System.Collections;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansVif.Data.Disk;
using OrleansVif.Data.Matrices;
using OrleansVif.Kernels;

namespace OrleansVif.Data.Sparse;

/// <summary>
/// Gathers entries in the order of their file, and counts those of each column. A run of them stays in memory while the
/// budget lasts, and goes to a scratch file after that.
/// </summary>
/// <param name="names">The rule by which <see cref="ReadContext.Needed"/> names the only columns to keep.</param>
/// <param name="context">How to read.</param>
internal sealed class EntryRuns(MatrixNames names, ReadContext context) : IDisposable
{
    private const int EntryBytes = 16, ShortestRun = 1 << 12;

    /// <summary>A column can have more entries than rows only by repeating them.</summary>
    private const int MostInColumn = 2 * Limits.Rows;

    private readonly ScratchSpace _scratch = new();
    private readonly List<Run> _runs = [];
    private readonly BitArray? _isNeeded = MarkNeeded(names, context.Needed);
    private readonly LineBlock _needed = new();
    private int[] _counts = [];
    private Entry[] _open = [];
    private int _openCount;

    /// <summary>The number of entries.</summary>
    public long Total { get; private set; }

    /// <summary>The number of runs.</summary>
    public int Count => _runs.Count;

    /// <summary>The columns up to the last that has an entry.</summary>
    public int Columns { get; private set; }

    /// <summary>How many entries a thread handles at once. They come on top of the budget, so are few.</summary>
    public int WorkEntries =>
        (int)Math.Clamp(context.Budget.Bytes / context.Pool.Threads / 8 / EntryBytes, 1 << 16, 1 << 24);

    /// <param name="entries">The next entries.</param>
    /// <param name="firstRow">What is added to their rows.</param>
    public void Add(ReadOnlySpan<Entry> entries, int firstRow = 0)
    {
        if (_isNeeded is not null) entries = NeededAmong(entries, _isNeeded);
        while (!entries.IsEmpty)
        {
            if (_openCount == _open.Length) OpenRun();
            int count = Math.Min(entries.Length, _open.Length - _openCount);
            Copy(entries[..count], firstRow, _open.AsSpan(_openCount, count));
            _openCount += count;
            Total += count;
            entries = entries[count..];
        }
    }

    /// <summary>Ends the adding, and hands over the number of entries in each column.</summary>
    public int[] Finish(int columns)
    {
        Seal();
        _open = [];
        Array.Resize(ref _counts, columns);
        return _counts;
    }

    public int LengthOf(int run) => _runs[run].Length;

    /// <summary>Some entries of a run. Those on disk are read into <paramref name="room"/>, which may grow.</summary>
    public ReadOnlySpan<Entry> Read(int run, int start, int count, ref Entry[] room)
    {
        var (memory, offset, _) = _runs[run];
        if (memory is not null) return memory.AsSpan(start, count);
        if (room.Length < count) room = GC.AllocateUninitializedArray<Entry>(count);
        _scratch.Read(MemoryMarshal.AsBytes(room.AsSpan(0, count)), offset + ((long)start * EntryBytes));
        return room.AsSpan(0, count);
    }

    /// <summary>Puts the entries of a run back in another order.</summary>
    public void Replace(int run, ReadOnlySpan<Entry> entries)
    {
        var (memory, offset, _) = _runs[run];
        if (memory is not null) entries.CopyTo(memory);
        else _scratch.Write(MemoryMarshal.AsBytes(entries), offset);
    }

    public void Dispose()
    {
        context.Budget.Return(_runs.Sum(run => (long)(run.Memory?.Length ?? 0) * EntryBytes));
        _runs.Clear();
        _scratch.Dispose();
    }

    private static BitArray? MarkNeeded(MatrixNames names, IReadOnlyList<string>? needed)
    {
        if (needed is null) return null;
        var isNeeded = new BitArray(names.Count);
        foreach (int field in needed.Select(names.FieldOf).Where(field => field >= 0)) isNeeded[field] = true;
        return isNeeded;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<Entry> NeededAmong(ReadOnlySpan<Entry> entries, BitArray isNeeded)
    {
        _needed.ClearParsed();
        int columns = Columns;
        foreach (ref readonly var entry in entries)
        {
            columns = Math.Max(columns, entry.Column + 1);
            if (isNeeded[entry.Column]) _needed.Add(entry.Row, entry.Column, entry.Value);
        }

        Columns = columns;
        return _needed.Entries;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Copy(ReadOnlySpan<Entry> entries, int firstRow, Span<Entry> target)
    {
        int last = 0;
        for (int i = 0; i < entries.Length; i++)
        {
            var entry = entries[i];
            target[i] = new Entry(entry.Row + firstRow, entry.Column, entry.Value);
            last = Math.Max(last, entry.Column);
        }

        Columns = Math.Max(Columns, last + 1);
        if (Columns > _counts.Length) Array.Resize(ref _counts, Math.Max(Columns, 2 * _counts.Length));
        int[] counts = _counts;
        foreach (ref readonly var entry in entries)
        {
            if (++counts[entry.Column] > MostInColumn) throw TooManyRepeats();
        }
    }

    private InputException TooManyRepeats() => context.Error(
        $"a column has more than {Wording.Number(MostInColumn)} entries. Add up the repeated ones, and save it again.");

    /// <summary>Runs grow with the file, so that a small one takes little.</summary>
    private void OpenRun()
    {
        const int LongestRun = 1 << 20;
        Seal();
        int length = (int)Math.Clamp(Total, ShortestRun, Math.Min(WorkEntries, LongestRun));
        if (_open.Length == length) return;
        _open = GC.AllocateUninitializedArray<Entry>(length);
        Pages.PreferHuge(MemoryMarshal.Cast<Entry, double>(_open.AsSpan()));
    }

    private void Seal()
    {
        if (_openCount == 0) return;
        if (context.Budget.TryTake((long)_open.Length * EntryBytes))
        {
            _runs.Add(new Run(_open, 0, _openCount));
            _open = [];
        }
        else
        {
            var bytes = MemoryMarshal.AsBytes(_open.AsSpan(0, _openCount));
            _runs.Add(new Run(null, _scratch.Reserve(bytes.Length), _openCount));
            _scratch.Write(bytes, _runs[^1].Offset);
        }

        _openCount = 0;
    }

    private sealed record Run(Entry[]? Memory, long Offset, int Length);
}
