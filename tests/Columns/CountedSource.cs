namespace OrleansVif.Tests.Columns;

/// <summary>Noise that is copied into the caller's buffer, as a file's columns are. It counts the reads.</summary>
internal sealed class CountedSource(int rows, int columns, int damaged = -1, int seed = 1) : ColumnSource
{
    public double[][] Values { get; } = Tables.Noise(rows, columns, seed);

    public int[] Reads { get; } = new int[columns];

    /// <summary>Runs in the middle of each read, as another thread might.</summary>
    public Action<int>? DuringRead { get; set; }

    public override string Name => "counted";

    public override int RowCount => rows;

    public override IReadOnlyList<ColumnInfo> Columns { get; } =
        [.. Enumerable.Range(0, columns).Select(column => new ColumnInfo($"{column}"))];

    public override ReadOnlySpan<double> Read(int column, Span<double> buffer)
    {
        Interlocked.Increment(ref Reads[column]);
        DuringRead?.Invoke(column);
        InputException.Require(column != damaged, "The column is damaged.");
        Values[column].CopyTo(buffer);
        return buffer[..rows];
    }
}
