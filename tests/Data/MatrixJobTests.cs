using System.Globalization;
using OrleansVif.Data;
using OrleansVif.Grains;
using OrleansVif.Tests.Silos;
using static OrleansVif.Tests.Data.MatrixFiles;

namespace OrleansVif.Tests.Data;

/// <summary>Matrices in selections, predictions and <c>inspect</c>.</summary>
public sealed class MatrixJobTests : IDisposable
{
    private const int Rows = 400, Columns = 30;

    private readonly TempFolder _folder = new();

    public static TheoryData<string> Forms => ["mtx", "svm", "npy", "fortran"];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task SilosGiveTheBitsOfThisProcessAndTheModelOfTheDenseTable()
    {
        double[][] matrix = Planted(seed: 1);
        await using var silos = await TestSilos.StartAsync(2);
        foreach (string form in new[] { "mtx", "svm", "npy", "fortran" })
        {
            string path = _folder.Write(Save(matrix, form), form);
            using var data = Open(path);
            var here = await data.SelectAsync(Problem(form));
            var dense = await InMemory(matrix, form).SelectAsync(Problem(form));
            Assert.Equal(new[] { NameIn(form, 3), NameIn(form, Columns - 1) }.Order(), here.Selected.Order());
            Assert.Equal(dense.Coefficients, here.Coefficients);

            var uploaded = await silos.Jobs.UploadAsync(path, cancellationToken: Token);
            var (there, _) = await silos.RunAsync<SelectionResult>(new SelectJob(uploaded, Problem(form)));
            Assert.Equal(Bits(here), Bits(there));
        }
    }

    /// <summary>The new rows have only zeros in the last columns, so svmlight does not mention those.</summary>
    [Theory]
    [MemberData(nameof(Forms))]
    public async Task PredictionsAreThoseOfTheDenseTable(string form)
    {
        using var fitted = Open(_folder.Write(Save(Planted(seed: 1), form), "fitted"));
        var model = (await fitted.SelectAsync(Problem(form))).Model;
        Assert.Contains(model.Columns, column => column.Name == NameIn(form, Columns - 1));
        double[][] matrix = Planted(seed: 2);
        foreach (double[] column in matrix[^3..]) Array.Clear(column);
        string path = _folder.Write(Save(matrix, form), "new");
        double[] expected = model.Predict(InMemory(matrix, form));

        await PredictionFile.WriteAsync(model, path, _folder["out.csv"], cancellationToken: Token);
        var written = Files.Rows(_folder["out.csv"]);
        Assert.Equal(expected, written.Select(row => row.Number("prediction")));
        Assert.Equal(matrix[0].Zip(expected, (y, fit) => y - fit), written.Select(row => row.Number("residual")));
        using var opened = Open(path);
        Assert.Equal(expected, model.Predict(opened));
    }

    [Fact]
    public async Task AMatrixIsPredictedTheWayRoundThatItWasFitted()
    {
        double[][] matrix = Planted(seed: 1);
        string turned = _folder.Write(MatrixMarket(Transposed(matrix)), "turned");
        using var data = Open(turned, new ReadOptions { Transpose = true });
        var model = (await data.SelectAsync(Problem("mtx"))).Model;
        ModelFile.Save(model, _folder["model.json"]);

        var inherited = (await PredictAsync(turned)).Succeeded();
        Assert.Contains("transposed, as the fitted one was", inherited.Error, StringComparison.Ordinal);
        Assert.Equal(model.Predict(data), Files.Rows(_folder["out.csv"]).Select(row => row.Number("prediction")));
        (await PredictAsync(_folder.Write(MatrixMarket(matrix)), "--no-header")).Succeeded();
        Assert.Equal(model.Predict(data), Files.Rows(_folder["out.csv"]).Select(row => row.Number("prediction")));

        var narrow = await PredictAsync(_folder.Write(MatrixMarket(matrix[..9])), "--no-header");
        narrow.Refused("no column 'column 30'", "'column 1' to 'column 9'");

        Task<Ran> PredictAsync(params string[] input) =>
            Tool.RunAsync(["predict", _folder["model.json"], "--output", _folder["out.csv"], .. input]);
    }

    [Fact]
    public async Task InspectSaysTheSameOfSparseAndDenseColumns()
    {
        double[][] matrix = [.. Enumerable.Range(0, 40).Select(j => Draw(50, 1, density: j / 39.0, seed: j)[0])];
        for (int j = 1; j < matrix.Length; j += 3) matrix[j][j] = double.NaN;
        matrix[30] = Array.ConvertAll(matrix[30], cell => 0 - Math.Abs(cell));
        Array.Fill(matrix[2], double.NaN);
        matrix[5][7] = 1e200;
        matrix[20][3] = matrix[20][9] = -999;

        var dense = await Tool.RunAsync("inspect", _folder.Write(Npy(matrix, isFortran: true)), "--json");
        var sparse = await Tool.RunAsync("inspect", _folder.Write(MatrixMarket(matrix)), "--json");
        Assert.Equal(dense.Json.GetProperty("columns").GetRawText(), sparse.Json.GetProperty("columns").GetRawText());
        Assert.Equal(dense.Json.Strings("warnings"), sparse.Json.Strings("warnings"));
        Assert.Contains("-999 in 'column 21'", sparse.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task InspectNeedsNoRoomForTheZeros()
    {
        string path = _folder.Write("%%MatrixMarket matrix coordinate real general\n250000000 2000 1\n250000000 9 2.5\n");
        var json = (await Tool.RunAsync("inspect", path, "--json")).Json;
        Assert.Equal(250_000_000, json.GetProperty("rows").GetInt32());
        Assert.Equal(2.5, json.GetProperty("columns")[8].GetProperty("max").GetDouble());
    }

    [Fact]
    public async Task SparseColumnsInMemoryGiveTheModelOfDenseOnes()
    {
        double[][] matrix = Planted(seed: 1);
        var sparse = Enumerable.Range(1, Columns - 1).Select(j =>
        {
            int[] rows = [.. Enumerable.Range(0, Rows).Where(row => matrix[j][row] != 0)];
            double[] values = Array.ConvertAll(rows, row => matrix[j][row]);
            return Column.Sparse(j.ToString(CultureInfo.InvariantCulture), Rows, rows, values);
        });
        using var table = new Table([Column.Numeric("label", matrix[0]), .. sparse]);
        Assert.True(table.IsEncoded);
        AssertHolds(matrix, table);
        var expected = await InMemory(matrix, "svm").SelectAsync(Problem("svm"));
        Assert.Equal(expected.Coefficients, (await table.SelectAsync(Problem("svm"))).Coefficients);
    }

    [Theory]
    [InlineData("row 1 out of order", 2, 1)]
    [InlineData("row 2 out of order", 2, 2)]
    [InlineData("row -1 out of order or range", -1, 2)]
    [InlineData("row 5 out of order or range", 0, 5)]
    [InlineData("3 rows, but 2 values", 0, 1, 2)]
    public void ASparseColumnMustListItsRowsInOrder(string message, params int[] rows)
    {
        double[] values = [1, 2];
        var refusal = Assert.Throws<InputException>(() => Column.Sparse("x", rowCount: 5, rows, values));
        Assert.Contains(message, refusal.Message, StringComparison.Ordinal);
    }

    private static SelectionOptions Problem(string form) =>
        new() { Response = NameIn(form, 0), Method = Method.RobustStepwise };

    /// <summary>The first column follows the fourth and the last.</summary>
    private static double[][] Planted(int seed)
    {
        double[][] matrix = Draw(Rows, Columns, density: 0.2, seed);
        matrix[0] = [.. Tables.Noise(Rows, seed).Select((noise, i) => noise + (2 * matrix[3][i]) - matrix[^1][i])];
        return matrix;
    }
}
