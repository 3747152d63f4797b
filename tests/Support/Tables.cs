using MathNet.Numerics.Distributions;

namespace OrleansVif.Tests.Support;

/// <summary>Makes and inspects small data sets.</summary>
internal static class Tables
{
    public static SelectionOptions Y => new() { Response = "y" };

    public static TheoryData<Method> Methods => [.. Enum.GetValues<Method>()];

    public static double[] Noise(int rows, int seed) => [.. Normal.Samples(new Random(seed), 0, 1).Take(rows)];

    public static double[][] Noise(int rows, int columns, int seed) => [.. Noise(rows * columns, seed).Chunk(rows)];

    /// <summary>A table with the response y and the covariates x0, x1 ….</summary>
    public static Table Of(IEnumerable<double> y, params IEnumerable<double[]> x) =>
        new([Column.Numeric("y", y.ToArray()), .. x.Select((cells, j) => Column.Numeric($"x{j}", cells))]);

    public static double[] Cells(this ColumnSource source, int column) =>
        source.Read(column, new double[source.RowCount]).ToArray();

    public static double[] Cells(this ColumnSource source, string name) => source.Cells(source.Find(name, "the test"));

    public static string?[] Levels(this ColumnSource source, string name) =>
        [.. source.Cells(name).Select(cell => double.IsNaN(cell) ? null : source.Columns[source.IndexOf(name)].Levels![(int)cell])];

    /// <summary>A copy in memory, with the cells of any numeric column changed at will.</summary>
    public static Table Copy(this ColumnSource source, Action<string, double[]>? change = null) =>
        new(source.Columns.Select(column =>
    {
        if (column.Levels is not null) return Column.Categorical(column.Name, source.Levels(column.Name));
        double[] cells = source.Cells(column.Name);
        change?.Invoke(column.Name, cells);
        return Column.Numeric(column.Name, cells);
    }));

    public static void AssertSame(ColumnSource expected, ColumnSource actual)
    {
        Assert.Equal(expected.Columns.Select(column => column.Name), actual.Columns.Select(column => column.Name));
        foreach (var (j, column) in expected.Columns.Index())
        {
            Assert.Equal(column.Levels, actual.Columns[j].Levels);
            Assert.True(
                expected.Cells(j).AsSpan().SequenceEqual(actual.Cells(j)), $"The cells of {column.Name} differ.");
        }
    }

    public static Task<SelectionResult> SelectAsync(
        this ColumnSource data, SelectionOptions options, int threads = 2) =>
        Selector.SelectAsync(data, options, new RunOptions { Trace = true, Threads = threads }, Token);
}
