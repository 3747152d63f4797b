using OrleansVif.Columns;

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
