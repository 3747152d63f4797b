namespace OrleansVif;

/// <summary>One named column of a <see cref="Table"/>.</summary>
public sealed class Column
{
    private Column(ColumnInfo info, ReadOnlyMemory<double> cells)
    {
        Info = info;
        Cells = cells;
    }

    internal ColumnInfo Info { get; }

    internal ReadOnlyMemory<double> Cells { get; }

    /// <summary>A numeric column. The values are not copied, so leave them unchanged while a job runs.</summary>
    /// <param name="name">The column's name.</param>
    /// <param name="values">The values. NaN is missing.</param>
    public static Column Numeric(string name, ReadOnlyMemory<double> values) => new(new ColumnInfo(name), values);

    /// <summary>A categorical column.</summary>
    /// <param name="name">The column's name.</param>
    /// <param name="values">Each row's level. Null is missing.</param>
    public static Column Categorical(string name, IReadOnlyList<string?> values)
    {
        string[] levels = [.. values.OfType<string>().Distinct().Order(StringComparer.Ordinal)];
        return new Column(new ColumnInfo(name, levels), values.Select(CodeOf).ToArray());

        double CodeOf(string? value) =>
            value is null ? double.NaN : Array.BinarySearch(levels, value, StringComparer.Ordinal);
    }
}
