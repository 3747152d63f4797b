using System.Runtime.CompilerServices;
using OrleansVif.Data.Cells;
using OrleansVif.Kernels;

namespace OrleansVif.Data.Sparse;

/// <summary>
/// Sorts entries into compressed columns, in two counting sorts that each stay within a cache and need no more than a
/// piece of the data in memory. The first groups each run by blocks of columns. The second gathers a block from all the
/// runs. Both keep the order of the file, so the threads change no sum of repeated entries.
/// </summary>
internal sealed class ColumnSorter
{
    private const int UsualBlocks = 256, SmallestBlock = 1 << 16;

    /// <summary>Two blocks in a row hold more than a block's size, so their numbers stay within 16 bits.</summary>
    private const int MostFullBlocks = 30_000;

    private readonly EntryRuns _runs;
    private readonly ReadContext _context;
    private readonly MissingMarks _missing;
    private readonly bool _addsRepeats;

    /// <summary>For each column its count, then its next free place in its block, and at last its end.</summary>
    private readonly int[] _ends;

    /// <summary>The first column of each block, and then the number of columns.</summary>
    private readonly int[] _firstColumns;

    /// <summary>For each run, where the entries of each block start in it.</summary>
    private readonly int[][] _pieces;

    private long _repeats;

    /// <param name="runs">The entries.</param>
    /// <param name="columns">The number of columns.</param>
    /// <param name="addsRepeats">Whether entries for one cell are added up. Otherwise the first counts.</param>
    /// <param name="context">How to read.</param>
    public ColumnSorter(EntryRuns runs, int columns, bool addsRepeats, ReadContext context)
    {
        _runs = runs;
        _context = context;
        _missing = new MissingMarks(context.Options.MissingWords);
        _addsRepeats = addsRepeats;
        _ends = runs.Finish(columns);
        _firstColumns = PlanBlocks();
        _pieces = new int[runs.Count][];
    }

    /// <summary>What the user should know once the entries are sorted.</summary>
    public IEnumerable<string> Warnings => _repeats == 0
        ? []
        : [$"The file lists a cell again {Wording.Count(_repeats, "time")}. "
            + (_addsRepeats ? "The values of such a cell were added up." : "Such a cell counts once.")];

    private int Blocks => _firstColumns.Length - 1;

    /// <summary>Sorts the entries, and disposes of their runs.</summary>
    public SparseColumns Sort()
    {
        var columns = new SparseColumns(_ends, _firstColumns, _context.Budget);
        try
        {
            InParallel(_runs.Count, (run, room) => Group(run, columns.BlockOfColumn, room));
            InParallel(Blocks, (block, room) => Gather(block, columns, room));
            _runs.Dispose();
            columns.Settle();
            return columns;
        }
        catch
        {
            columns.Dispose();
            throw;
        }
    }

    private static void SortByRow(Span<int> rows, Span<double> values, Room room)
    {
        if (room.Keys.Length < rows.Length) room.Keys = new long[rows.Length];
        var keys = room.Keys.AsSpan(0, rows.Length);
        for (int i = 0; i < keys.Length; i++) keys[i] = ((long)rows[i] << 32) | (uint)i;
        keys.Sort(values);
        for (int i = 0; i < keys.Length; i++) rows[i] = (int)(keys[i] >> 32);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool Ascend(ReadOnlySpan<int> rows)
    {
        for (int i = 1; i < rows.Length; i++)
        {
            if (rows[i] <= rows[i - 1]) return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] PlanBlocks()
    {
        long size = Math.Clamp(_runs.Total / UsualBlocks, SmallestBlock, _runs.WorkEntries);
        size = Math.Max(size, _runs.Total / MostFullBlocks);
        List<int> firstColumns = [0];
        long filled = 0;
        for (int column = 0; column < _ends.Length; column++)
        {
            if (filled > 0 && filled + _ends[column] > size)
            {
                firstColumns.Add(column);
                filled = 0;
            }

            filled += _ends[column];
        }

        return [.. firstColumns, _ends.Length];
    }

    private void InParallel(int count, Action<int, Room> work)
    {
        int taken = -1;
        _context.Pool.Run(() => Segments.Each(Math.Min(count, _context.Pool.Threads), Work)).GetAwaiter().GetResult();

        void Work(int thread)
        {
            var room = new Room();
            for (int next = Interlocked.Increment(ref taken); next < count; next = Interlocked.Increment(ref taken))
            {
                _context.Cancellation.ThrowIfCancellationRequested();
                work(next, room);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Group(int run, ReadOnlySpan<ushort> blockOf, Room room)
    {
        var entries = _runs.Read(run, 0, _runs.LengthOf(run), ref room.Read);
        int[] starts = _pieces[run] = new int[Blocks + 1];
        int previous = 0, descents = 0;
        foreach (ref readonly var entry in entries)
        {
            int block = blockOf[entry.Column];
            starts[block + 1]++;
            descents |= block - previous;
            previous = block;
        }

        for (int block = 1; block < starts.Length; block++) starts[block] += starts[block - 1];
        if (descents >= 0) return;

        if (room.Grouped.Length < entries.Length) room.Grouped = Room.NewEntries(entries.Length);
        var grouped = room.Grouped.AsSpan(0, entries.Length);
        int[] next = [.. starts];
        foreach (ref readonly var entry in entries) grouped[next[blockOf[entry.Column]]++] = entry;
        _runs.Replace(run, grouped);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Gather(int block, SparseColumns columns, Room room)
    {
        var next = _ends.AsSpan(_firstColumns[block].._firstColumns[block + 1]);
        int count = 0;
        foreach (ref int place in next) (place, count) = (count, count + place);

        int[] rows = GC.AllocateUninitializedArray<int>(count), ends = _ends;
        double[] values = GC.AllocateUninitializedArray<double>(count);
        for (int run = 0; run < _pieces.Length; run++)
        {
            int start = _pieces[run][block], length = _pieces[run][block + 1] - start;
            foreach (ref readonly var entry in _runs.Read(run, start, length, ref room.Read))
            {
                int place = ends[entry.Column]++;
                rows[place] = entry.Row;
                values[place] = entry.Value;
            }
        }

        int kept = Tidy(next, rows, values, room);
        Interlocked.Add(ref _repeats, count - kept);
        Array.Resize(ref rows, kept);
        Array.Resize(ref values, kept);
        _missing.Apply(values);
        columns.Put(block, rows, values);
    }

    /// <summary>Makes the rows of each column ascend, each once, and returns how many entries are left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Tidy(Span<int> ends, Span<int> rows, Span<double> values, Room room)
    {
        int start = 0, kept = 0;
        foreach (ref int end in ends)
        {
            bool isInOrder = Ascend(rows[start..end]);
            if (!isInOrder) SortByRow(rows[start..end], values[start..end], room);
            kept = isInOrder && kept == start ? end : MoveDown(rows[..end], values, start, kept);
            start = end;
            end = kept;
        }

        return kept;
    }

    /// <summary>Moves a sorted column down while it joins its repeats, and returns its new end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int MoveDown(Span<int> rows, Span<double> values, int from, int to)
    {
        int end = to;
        for (int i = from; i < rows.Length; i++)
        {
            if (end > to && rows[end - 1] == rows[i])
            {
                if (_addsRepeats) values[end - 1] = _missing.OrMissing(values[end - 1]) + _missing.OrMissing(values[i]);
                continue;
            }

            rows[end] = rows[i];
            values[end++] = values[i];
        }

        return end;
    }

    /// <summary>One thread's buffers.</summary>
    private sealed class Room
    {
        public Entry[] Read = [], Grouped = [];
        public long[] Keys = [];

        public static Entry[] NewEntries(int length) => GC.AllocateUninitializedArray<Entry>(length);
    }
}
