using OrleansVif.Columns;

namespace OrleansVif;

/// <summary>Columns held in memory.</summary>
public sealed class Table : ColumnSource
{
    private readonly Column[] _columns;

    /// <summary>Puts columns together.</summary>
    /// <param name="columns">At least one column. All have the same length and different names.</param>
    /// <exception cref="InputException">The columns do not form a table.</exception>
    public Table(params IEnumerable<Column> columns)
    {
        _columns = [.. columns];
        InputException.Require(_columns.Length > 0, "A table needs at least one column.");
        RowCount = _columns[0].RowCount;
        Columns = [.. _columns.Select(column => column.Info)];
        IsEncoded = Array.Exists(_columns, column => column.Rows is not null);
        HashSet<string> names = [];
        foreach (var column in _columns)
        {
            string name = column.Info.Name;
            if (!names.Add(name)) throw new InputException($"Two columns are named {Wording.Quote(name)}. Rename one.");
            if (column.RowCount != RowCount)
            {
                throw new InputException(
                    $"Column {Wording.Quote(name)} has {Wording.Count(column.RowCount, "row")}, "
                    + $"but the first has {RowCount}. Give all columns one length.");
            }
        }
    }

    /// <inheritdoc/>
    public override string Name => "The table";

    /// <inheritdoc/>
    public override int RowCount { get; }

    /// <inheritdoc/>
    public override IReadOnlyList<ColumnInfo> Columns { get; }

    internal override bool IsEncoded { get; }

    /// <inheritdoc/>
    public override ReadOnlySpan<double> Read(int column, Span<double> buffer)
    {
        if (_columns[column].Rows is null) return _columns[column].Cells.Span;
        _columns[column].Stored.Expand(buffer[..RowCount]);
        return buffer[..RowCount];
    }

    internal override StoredColumn ReadStored(int column, ReadBuffer buffer) => _columns[column].Stored;
}
