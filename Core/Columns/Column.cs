using OrleansVif.Columns;

namespace OrleansVif;

/// <summary>One named column of a <see cref="Table"/>.</summary>
public sealed class Column
{
    private Column(ColumnInfo info, ReadOnlyMemory<double> cells)
    {
        Info = info;
        Cells = cells;
        RowCount = cells.Length;
    }

    internal ColumnInfo Info { get; }

    /// <summary>Every cell, or for a sparse column those of its <see cref="Rows"/>.</summary>
    internal ReadOnlyMemory<double> Cells { get; }

    /// <summary>The rows that have a cell, if the column is sparse.</summary>
    internal ReadOnlyMemory<int>? Rows { get; private init; }

    internal int RowCount { get; private init; }

    internal StoredColumn Stored => Rows is { } rows ? StoredColumn.Sparse(rows.Span, Cells.Span) : default;

    /// <summary>A numeric column. The values are not copied, so leave them unchanged while a job runs.</summary>
    /// <param name="name">The column's name.</param>
    /// <param name="values">The values. NaN is missing.</param>
    public static Column Numeric(string name, ReadOnlyMemory<double> values) => new(new ColumnInfo(name), values);

    /// <summary>
    /// A numeric column that is mostly zeros. Its arrays are not copied, so leave them unchanged while a job runs.
    /// </summary>
    /// <param name="name">The column's name.</param>
    /// <param name="rowCount">The number of rows, zeros included.</param>
    /// <param name="rows">The rows that have a value, counted from 0, ascending and each once.</param>
    /// <param name="values">The value of each of those rows. NaN is missing.</param>
    /// <exception cref="InputException">The rows are out of order or range, or do not match the values.</exception>
    public static Column Sparse(string name, int rowCount, ReadOnlyMemory<int> rows, ReadOnlyMemory<double> values)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(rowCount);
        if (rows.Length != values.Length)
        {
            throw new InputException(
                $"Column {Wording.Quote(name)} lists {Wording.Count(rows.Length, "row")}, "
                + $"but {Wording.Count(values.Length, "value")}. Give one value for each.");
        }

        int previous = -1;
        foreach (int row in rows.Span)
        {
            if (row <= previous || row >= rowCount)
            {
                throw new InputException(
                    $"Column {Wording.Quote(name)} lists row {row} out of order or range. "
                    + $"List each row once, ascending, from 0 to {rowCount - 1}.");
            }

            previous = row;
        }

        return new Column(new ColumnInfo(name), values) { Rows = rows, RowCount = rowCount };
    }

    /// <summary>A categorical column.</summary>
    /// <param name="name">The column's name.</param>
    /// <param name="values">Each row's level. Null is missing. Unicode forms of a word are one level.</param>
    public static Column Categorical(string name, IReadOnlyList<string?> values)
    {
        var composed = values.OfType<string>().Distinct().ToDictionary(value => value, Spelling.Composed);
        string[] levels = [.. composed.Values.Distinct().Order(StringComparer.Ordinal)];
        return new Column(new ColumnInfo(name, levels), values.Select(CodeOf).ToArray());

        double CodeOf(string? value) =>
            value is null ? double.NaN : Array.BinarySearch(levels, composed[value], StringComparer.Ordinal);
    }
}
