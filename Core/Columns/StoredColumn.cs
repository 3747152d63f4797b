using OrleansVif.Kernels;

namespace OrleansVif.Columns;

/// <summary>How a source holds a numeric column.</summary>
internal enum ColumnEncoding
{
    Dense,
    TwoBit,
    Sparse,
}

/// <summary>
/// A column in the form in which its source holds it. It has the cells that <see cref="ColumnSource.Read"/> gives.
/// The default is a dense column, of which it says nothing more.
/// </summary>
internal readonly ref struct StoredColumn
{
    private static readonly double[] ValuesOfByte = TabulateBytes();

    public ColumnEncoding Encoding { get; private init; }

    /// <summary>Four cells to a byte, the first in the lowest bits. Bits past the last row may hold anything.</summary>
    public ReadOnlySpan<byte> Codes { get; private init; }

    /// <summary>The rows of a sparse column that have a cell, ascending, each once. All others are 0.</summary>
    public ReadOnlySpan<int> Rows { get; private init; }

    /// <summary>The cells of those rows. A missing one is NaN, and one may be 0.</summary>
    public ReadOnlySpan<double> Values { get; private init; }

    /// <summary>What each of the four codes stands for. They are PLINK's.</summary>
    public static ReadOnlySpan<double> ValueOfCode => [2, double.NaN, 1, 0];

    public static StoredColumn TwoBit(ReadOnlySpan<byte> codes) =>
        new() { Encoding = ColumnEncoding.TwoBit, Codes = codes };

    public static StoredColumn Sparse(ReadOnlySpan<int> rows, ReadOnlySpan<double> values) =>
        new() { Encoding = ColumnEncoding.Sparse, Rows = rows, Values = values };

    /// <summary>Writes every cell of an encoded column. The length of <paramref name="cells"/> is its rows.</summary>
    public void Expand(Span<double> cells)
    {
        if (Encoding == ColumnEncoding.Sparse)
        {
            cells.Clear();
            for (int i = 0; i < Rows.Length; i++) cells[Rows[i]] = Values[i];
            return;
        }

        TwoBitMath.Expand(Codes, ValuesOfByte, cells);
    }

    private static double[] TabulateBytes()
    {
        double[] values = new double[4 * 256];
        for (int i = 0; i < values.Length; i++) values[i] = ValueOfCode[((i / 4) >> (2 * (i % 4))) & 3];
        return values;
    }
}
