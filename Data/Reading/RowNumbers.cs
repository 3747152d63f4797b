namespace OrleansVif.Data.Reading;

/// <summary>The line on which each row starts. It stores only the rows at which lines were passed over.</summary>
/// <param name="Rows">The rows that start a run of consecutive lines, ascending.</param>
/// <param name="Lines">Their lines.</param>
internal sealed record RowNumbers(List<int> Rows, List<long> Lines)
{
    public long this[int row]
    {
        get
        {
            int found = Rows.BinarySearch(row);
            int run = found >= 0 ? found : ~found - 1;
            return Lines[run] + row - Rows[run];
        }
    }

    /// <summary>Records the next row.</summary>
    public void Add(int row, long line)
    {
        if (Rows.Count > 0 && line - Lines[^1] == row - Rows[^1]) return;
        Rows.Add(row);
        Lines.Add(line);
    }
}
