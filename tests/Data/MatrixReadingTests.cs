using System.Text;
using OrleansVif.Columns;
using OrleansVif.Data;
using OrleansVif.Scanning;
using static OrleansVif.Tests.Data.MatrixFiles;

namespace OrleansVif.Tests.Data;

/// <summary>Matrix Market, svmlight and NumPy files give the cells that were saved.</summary>
public sealed class MatrixReadingTests : IDisposable
{
    private const string Banner = "%%MatrixMarket matrix coordinate real general\n";

    private readonly TempFolder _folder = new();

    public static TheoryData<string> Saved =>
        [.. Directory.GetFiles(Fixture(""), "*-*").Select(path => Path.GetFileName(path)).Order()];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Saved))]
    public void WhatPythonAndRSavedIsReadBack(string name)
    {
        using var data = Open(Fixture(name));
        AssertHolds(Expected(name), data);
        if (name.EndsWith(".npz", StringComparison.Ordinal)) return;

        using var unpacked = Open(_folder.Write(Gzip(File.ReadAllBytes(Fixture(name))), "packed"));
        AssertHolds(Expected(name), unpacked);
        if (name.EndsWith(".svm", StringComparison.Ordinal)) return;

        using var transposed = Open(Fixture(name), new ReadOptions { Transpose = true });
        AssertHolds(Transposed(Expected(name)), transposed);
    }

    [Theory]
    [InlineData("real-zero.svm", "label,0,1,2,3,4")]
    [InlineData("real-one.svm", "label,1,2,3,4,5")]
    [InlineData("real-qid.svm", "label,1,2,3,4,5")]
    [InlineData("real-r.mtx", "column 1,column 2,column 3,column 4,column 5,column 6")]
    [InlineData("vector.npy", "value")]
    public void ColumnsGoByTheirNumbers(string name, string columns)
    {
        using var data = Open(Fixture(name));
        Assert.Equal(columns.Split(','), data.Columns.Select(column => column.Name));
        Assert.Equal(Enumerable.Range(0, data.Columns.Count), columns.Split(',').Select(data.IndexOf));
        Assert.Equal(Expected("real")[0], data.Cells(0));
    }

    [Theory]
    [InlineData("whole-repeated.mtx", "were added up")]
    [InlineData("gaps-r.mtx", "1e308 as missing in 2 cells")]
    [InlineData("real-qid.svm", "Skipped 'qid'")]
    public void WhatIsNotTakenAsItStandsGetsAWarning(string name, string warning)
    {
        using var data = Open(Fixture(name));
        Assert.Contains(warning, Assert.Single(data.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void OptionsNameColumnsAsInAnyTable()
    {
        var options = new ReadOptions { Subject = "qid", Exclude = ["1", "4"], Categorical = ["5"] };
        using var data = Open(Fixture("real-qid.svm"), options);
        double[][] expected = Expected("real");
        Assert.Equal(["label", "qid", "2", "3", "5"], data.Columns.Select(column => column.Name));
        Assert.Equal([0, 0, 0, 1, 1, 1, 2, 2, 2], data.Cells("qid"));
        Assert.Equal(expected[3], data.Cells("3"));
        Assert.Equal(expected[5].Distinct().Count(), data.Columns[^1].Levels!.Count);
        Assert.Equal(-1, data.IndexOf("4"));
    }

    [Theory]
    [InlineData("mtx", -999)]
    [InlineData("svm", -999)]
    [InlineData("npy", -999)]
    [InlineData("fortran", -999)]
    [InlineData("mtx", 0)]
    public void NumbersCanMarkMissingCells(string form, int mark)
    {
        double[][] matrix = [[1, 0, -999], [-999, 2.5, 0], [0, 0, 7]];
        using var data = Open(_folder.Write(Save(matrix, form)), new ReadOptions { MissingWords = [$"{mark}"] });
        AssertHolds([.. matrix.Select(cells => Array.ConvertAll(cells, cell => cell == mark ? double.NaN : cell))], data);
    }

    [Theory]
    [InlineData("\uFEFF%%MatrixMarket Matrix Coordinate Real General\r\n\r\n 2 3 3\r\n1\t1 +1\r\n%\r\n2 3 .25D1\r\n2 1 -1.")]
    [InlineData("\uFEFF+1 # no pairs\r\n\r\n# a comment\r\n-1\t2:25e-1 1:0 #info")]
    [InlineData("1 \n-1 2:2 2:0.5\n")]
    public void LooseSpellingsAreRead(string text)
    {
        using var data = Open(_folder.Write(text));
        AssertHolds([[1, -1], [0, 0], [0, 2.5]], data);
    }

    [Theory]
    [InlineData("1 12:30\n2 13:45\n3 9:05\n", false)]
    [InlineData("# id ratio\n1 1:100\n2 1:200\n3 1:400\n", false)]
    [InlineData("# Written by a program\n# one hot\n1 7:1\n0 3:1\n1 4:1\n", true)]
    [InlineData("1 1:10 2:20\n2 1:30 2:40\n", true)]
    [InlineData("1 12:30\n2 13:45 20:15\n", true)]
    public async Task TimesAndRatiosAreNotTakenForSvmlight(string text, bool isSvmlight)
    {
        var ran = await Tool.RunAsync("inspect", _folder.Write(text));
        Assert.Equal(isSvmlight, ran.ToString().Contains("svmlight", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(Banner + "2 2 3\n1 1 1\n", "promises 3 entries, but it has 1")]
    [InlineData(Banner + "2 2 1\n1 1 1\n2 2 1\n", "more than the 1 entries")]
    [InlineData(Banner + "9 9 999999999999\n1 1 1\n", "cannot hold")]
    [InlineData(Banner + "9 5000001 0\n", "the limit is 5,000,000")]
    [InlineData(Banner + "250000001 9 0\n", "250,000,000 rows")]
    [InlineData(Banner + "2 2\n", "line 2 must give")]
    [InlineData(Banner + "% no size\n", "ends before")]
    [InlineData(Banner + "2 2 1\n0 1 1\n", "line 3: the row must be a whole number from 1 to 2, but is '0'")]
    [InlineData(Banner + "2 2 1\n1 3 1\n", "line 3: the column must be")]
    [InlineData(Banner + "2 2 1\n1 1 1,5\n", "line 3: '1,5' is not a number")]
    [InlineData(Banner + "2 2 1\n1\n", "line 3: the entry has a row, but no column")]
    [InlineData(Banner + "2 2 1\n1 1\n", "line 3: the entry has no value")]
    [InlineData(Banner + "2 2 1\n1 1 1 4\n", "line 3: '4' follows")]
    [InlineData("%%MatrixMarket matrix coordinate complex general\n1 1 0\n", "complex numbers")]
    [InlineData("%%MatrixMarket matrix array real symmetric\n1 2\n1\n", "not square")]
    [InlineData("1 1:1 2:1\n0 1:x 2:1 3:1\n", "row 2, column '1': 'x'")]
    [InlineData("1 1:1 2:1\n\n0 1:1 2:1 3\n", "row 3: '3' is not an index")]
    [InlineData("1,234 1:1 3:1\n0 2:1\n", "Multilabel")]
    [InlineData("1 qid:1 1:1\n0 2:1\n", "only 1 of its 2 rows have a qid")]
    [InlineData("1 1:1 5000000:1\n0 2:1\n", "row 1: the index 5000000 is past the limit")]
    public void BadTextIsRefused(string text, string message) => AssertRefused(Encoding.UTF8.GetBytes(text), message);

    [Theory]
    [InlineData("'<f8'", "(200000000, 4000000)", "promises 6,400,000,000,000,000 bytes")]
    [InlineData("'<f8'", "(2, 2, 2)", "3 dimensions")]
    [InlineData("'<f8'", "(0, 2)", "0 rows")]
    [InlineData("'<f8'", "(-1, 2)", "damaged")]
    [InlineData("'|O'", "(2, 2)", "pickled")]
    [InlineData("'<c16'", "(2, 2)", "complex")]
    [InlineData("[('a', '<f8')]", "(2,)", "structured")]
    public void BadArraysAreRefused(string type, string shape, string message)
    {
        byte[] bytes = [.. NpyHeader(type, shape), .. new byte[64]];
        AssertRefused(bytes, message);
        AssertRefused(Gzip(bytes), message);
    }

    [Fact]
    public void ScipysOwnFormIsRefusedWithAWayOut() =>
        AssertRefused(File.ReadAllBytes(Fixture("sparse.npz")), "scipy.io.mmwrite");

    /// <summary>The matrix has several blocks of lines, runs of entries, blocks of columns and panels.</summary>
    [Theory]
    [InlineData("mtx")]
    [InlineData("svm")]
    [InlineData("npy")]
    public void NoBudgetChangesACellOrIsExceeded(string form)
    {
        double[][] matrix = Draw(rows: 300, columns: 1300, density: 0.4, seed: 1);
        string path = _folder.Write(Save(matrix, form));
        foreach (var (bytes, threads) in new[] { (0, 1), (2_000_000, 3), (1 << 30, 2) })
        {
            using var pool = new ComputePool(threads);
            var budget = new MemoryBudget(bytes);
            using (var data = DataFile.Open(path, Context(budget, pool)))
            {
                Assert.InRange(budget.Used, Math.Min(bytes, 1), bytes);
                Assert.Equal(form != "npy", data.IsEncoded);
                AssertHolds(matrix, data);

                budget.Reserve(bytes);
                Assert.Equal(0, budget.Used);
                AssertHolds(matrix, data);
            }

            Assert.Equal(0, budget.Used);
        }
    }

    [Theory]
    [InlineData("mtx")]
    [InlineData("svm")]
    public void SilosParseSparseTextOnceAndKeepItSparse(string form)
    {
        double[][] matrix = Draw(rows: 3000, columns: 300, density: 0.1, seed: 2);
        string path = _folder.Write(Save(matrix, form));
        using var pool = new ComputePool(2);
        int conversions = 0;
        for (int silo = 0; silo < 2; silo++)
        {
            var context = Context(new MemoryBudget(1 << 30), pool);
            using var data = DataFile.OpenShared(path, _folder["converted"], context, verify: () => conversions++);
            Assert.True(data.IsEncoded);
            AssertHolds(matrix, data);
        }

        Assert.Equal(1, conversions);
        long cells = matrix.Sum(column => column.Count(cell => cell != 0));
        Assert.InRange(new FileInfo(Directory.GetFiles(_folder.Root, "converted*").Single()).Length, 0, 13 * cells);
    }

    private void AssertRefused(byte[] bytes, string message)
    {
        string path = _folder.Write(bytes);
        var refusal = Assert.Throws<InputException>(() => Open(path));
        Assert.StartsWith(path, refusal.Message, StringComparison.Ordinal);
        Assert.Contains(message, refusal.Message, StringComparison.Ordinal);
    }
}
