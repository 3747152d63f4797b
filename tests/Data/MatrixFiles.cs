using System.Globalization;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;
using OrleansVif.Columns;
using OrleansVif.Data;
using OrleansVif.Scanning;

namespace OrleansVif.Tests.Data;

/// <summary>Saves and opens matrices. A matrix is an array of columns.</summary>
internal static class MatrixFiles
{
    public static string Fixture(string name) => Files.Fixture(Path.Join("matrices", name));

    /// <summary>The table that a fixture holds, from the CSV file whose name starts its own.</summary>
    public static double[][] Expected(string fixture) => Transposed(
    [
        .. File.ReadLines(Fixture(fixture.Split('-')[0] + ".csv"))
            .Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture))),
    ]);

    public static double[][] Transposed(double[][] matrix) =>
        [.. Enumerable.Range(0, matrix[0].Length).Select(i => Array.ConvertAll(matrix, column => column[i]))];

    /// <summary>Counts, short decimals and numbers with all their digits, among zeros.</summary>
    public static double[][] Draw(int rows, int columns, double density, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, columns).Select(_ => Enumerable.Range(0, rows).Select(Cell).ToArray())];

        double Cell(int row) => random.NextDouble() >= density ? 0 : random.Next(3) switch
        {
            0 => random.Next(1, 6),
            1 => random.Next(-4000, 4000) / 1000.0,
            _ => random.NextDouble() - 0.5,
        };
    }

    /// <summary>A Matrix Market file whose entries are in no order.</summary>
    public static byte[] MatrixMarket(double[][] matrix)
    {
        string[] entries =
        [
            .. from j in Enumerable.Range(0, matrix.Length)
               from i in Enumerable.Range(0, matrix[j].Length)
               where matrix[j][i] != 0
               select $"{i + 1} {j + 1} {Spelt(matrix[j][i])}\n",
        ];
        new Random(1).Shuffle(entries);
        string size = $"{matrix[0].Length} {matrix.Length} {entries.Length}";
        return Encoding.UTF8.GetBytes($"%%MatrixMarket matrix coordinate real general\n{size}\n{string.Concat(entries)}");
    }

    /// <summary>An svmlight file whose label is the first column, and whose indexes start at 1.</summary>
    public static byte[] Svmlight(double[][] matrix)
    {
        var text = new StringBuilder();
        for (int i = 0; i < matrix[0].Length; i++)
        {
            text.Append(Spelt(matrix[0][i]));
            for (int j = 1; j < matrix.Length; j++)
            {
                if (matrix[j][i] != 0) text.Append(' ').Append(j).Append(':').Append(Spelt(matrix[j][i]));
            }

            text.Append('\n');
        }

        return Encoding.UTF8.GetBytes(text.ToString());
    }

    public static byte[] Npy(double[][] matrix, bool isFortran)
    {
        double[] cells = [.. (isFortran ? matrix : Transposed(matrix)).SelectMany(line => line)];
        byte[] header = NpyHeader("'<f8'", $"({matrix[0].Length}, {matrix.Length})", isFortran);
        return [.. header, .. MemoryMarshal.AsBytes(cells.AsSpan())];
    }

    public static byte[] NpyHeader(string type, string shape, bool isFortran = false)
    {
        string text = $"{{'descr': {type}, 'fortran_order': {isFortran}, 'shape': {shape}, }}".PadRight(117) + "\n";
        return [0x93, .. "NUMPY"u8, 1, 0, (byte)text.Length, 0, .. Encoding.ASCII.GetBytes(text)];
    }

    /// <summary>Saves a matrix as mtx, svm, npy, or npy in Fortran's order.</summary>
    public static byte[] Save(double[][] matrix, string form) => form switch
    {
        "mtx" => MatrixMarket(matrix),
        "svm" => Svmlight(matrix),
        _ => Npy(matrix, isFortran: form == "fortran"),
    };

    public static string NameIn(string form, int column) =>
        form == "svm" ? (column == 0 ? "label" : $"{column}") : $"column {column + 1}";

    /// <summary>The matrix in memory, with the names that its columns have in a form of file.</summary>
    public static Table InMemory(double[][] matrix, string form) =>
        new(matrix.Select((cells, j) => Column.Numeric(NameIn(form, j), cells)));

    public static byte[] Gzip(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest)) gzip.Write(bytes);
        return packed.ToArray();
    }

    public static ColumnSource Open(string path, ReadOptions? options = null) =>
        DataFile.Open(path, options, cancellationToken: Token);

    public static ReadContext Context(MemoryBudget budget, ComputePool pool) =>
        new("data", new ReadOptions(), budget, pool, Token);

    /// <summary>Compares the cells, both as they are read and, where they are sparse, as they are stored.</summary>
    public static void AssertHolds(double[][] expected, ColumnSource actual)
    {
        Assert.Equal(expected.Length, actual.Columns.Count);
        var room = new ReadBuffer();
        double[] cells = new double[actual.RowCount];
        for (int j = 0; j < expected.Length; j++)
        {
            Assert.True(actual.Read(j, cells).SequenceEqual(expected[j]), $"Column {j} differs.");
            var stored = actual.ReadStored(j, room);
            if (stored.Encoding == ColumnEncoding.Dense) continue;
            int[] rows = [.. stored.Rows];
            Assert.True(rows.SequenceEqual(rows.Distinct().Order()), $"The rows of column {j} do not ascend.");
            stored.Expand(cells);
            Assert.True(cells.AsSpan().SequenceEqual(expected[j]), $"Stored column {j} differs.");
        }
    }

    private static string Spelt(double number) => number.ToString("R", CultureInfo.InvariantCulture);
}
