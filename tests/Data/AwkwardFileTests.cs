using OrleansVif.Data;

namespace OrleansVif.Tests.Data;

/// <summary>Files as people and programs leave them give the columns of the clean file, or name their fault.</summary>
public sealed class AwkwardFileTests : IDisposable
{
    private static readonly List<Dictionary<string, string>> Clean = Files.Rows(Fixture("clean.csv"));

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("sum-row-at-bottom.csv", "Left out row 122 ('Total')")]
    [InlineData("units-row.csv", "Passed over row 2")]
    [InlineData("comment-lines.csv", "The first is row 63")]
    [InlineData("comment-lines-above.csv", "Took row 3 as the header")]
    [InlineData("footnote-below.csv", "Note: all values")]
    [InlineData("footnote-below-padded.csv", "Note: all values")]
    [InlineData("two-row-header.csv", "Took row 2 as the header")]
    [InlineData("two-row-header-repeated.csv", "Took row 2 as the header")]
    [InlineData("accounting-negatives.csv", "read as negative")]
    [InlineData("division-error-cells.csv", "'#DIV/0!'")]
    [InlineData("division-error-cells.xlsx", "'#DIV/0!'")]
    [InlineData("hidden-first-sheet.xlsx", "Hidden: 'Draft'")]
    [InlineData("header-starts-pare.csv", "Skipped 'PARENT_ID'")]
    [InlineData("header-starts-par1.csv", null)]
    [InlineData("hash-header.csv", null)]
    [InlineData("hash-header-spaces.txt", null)]
    [InlineData("space-aligned.txt", null)]
    [InlineData("compressed.csv.bz2", null)]
    [InlineData("compressed.csv.xz", null)]
    [InlineData("legacy-workbook.xls", null)]
    [InlineData("removed-part-in-log", null)]
    [InlineData("parts-column-order", null)]
    [InlineData("parts-hold-partition-column", null)]
    public void TheCellsAreThoseOfTheCleanFile(string file, string? warning)
    {
        using var data = DataFile.Open(Fixture(file), cancellationToken: Token);
        foreach (string name in new[] { "x1", "x2", "x3", "y" })
            Assert.Equal(Clean.Select(row => row.Number(name)), data.Cells(name));
        if (warning is null) Assert.Empty(data.Warnings);
        else Assert.Contains(warning, string.Join(' ', data.Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("sentinel-3-percent.csv", "", "x2", "-999 in 'x1'")]
    [InlineData("sentinel-11-percent.csv", "--method lasso", "x2", "--na -999")]
    [InlineData("index-readr.csv", "", "x1", "Skipped '...1'")]
    [InlineData("index-dask.parquet", "", "x1", "Skipped '__null_dask_index__'")]
    [InlineData("numbers-with-unit.csv", "", "mass", "as numbers in 'kg'")]
    [InlineData("name-clash-level.csv", "", "`a=b`", "share the name 'a=b'")]
    [InlineData("uncached-cells.xlsx", "", "x2", "formulas with no saved value")]
    [InlineData("codes-mixed-spelling.csv", "--categorical code --reference code=1.0 --keep code=2.0", "code=2", "")]
    [InlineData("booleans.csv", "--keep flag=TRUE --reference flag=FALSE", "flag", "")]
    [InlineData("booleans.parquet", "--reference flag=true", "flag=FALSE", "")]
    [InlineData("level-na-sodium.csv", "", "element=Na", "")]
    [InlineData("level-nfc-and-nfd.csv", "", "place=Caf\u00E9", "")]
    [InlineData("ratios-like-times.csv", "", "ratio=1:50", "")]
    [InlineData("duplicate-unused-names.csv", "--exclude note", "x1", "")]
    [InlineData("encoding-alias-western.csv", "--encoding latin-1", "x1", "")]
    [InlineData("encoding-alias-utf8.csv", "--encoding utf-8-sig", "x1", "")]
    [InlineData("na-flag-with-default-marks.csv", "--na -999", "x1", "Filled 5 missing cells")]
    [InlineData("parts-all-null-column", "", "x1", "")]
    public async Task SelectFindsTheTermAndSaysWhatItGuessed(string file, string flags, string term, string warning)
    {
        string[] extra = flags.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        var ran = await Tool.RunAsync(["select", Fixture(file), "--response", "y", "--in-process", "--json", .. extra]);
        Assert.Contains(term, ran.Json.Strings("selected"));
        Assert.Contains(warning, string.Join(' ', ran.Json.Strings("warnings")), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("point-among-decimal-commas.csv", "row 72, column 'x1': '5.441'")]
    [InlineData("last-name-missing.csv", "the header has 5 fields, one fewer than the rows")]
    [InlineData("duplicate-unused-names.csv", "--exclude both")]
    [InlineData("booleans.parquet", "--transpose is for text, workbooks and matrices", "--transpose")]
    public async Task WhatIsAmbiguousIsRefused(string file, string message, params string[] flags) =>
        (await Tool.RunAsync(["select", Fixture(file), "--response", "y", "--in-process", .. flags])).Refused(message);

    [Fact]
    public async Task InspectNamesAMissingCode() => Assert.Contains(
        "-999 in 'x1'",
        (await Tool.RunAsync("inspect", Fixture("sentinel-3-percent.csv"))).Error,
        StringComparison.Ordinal);

    [Fact]
    public void TheDecimalMarkLeavesNumericCellsAlone()
    {
        using var data = DataFile.Open(Fixture("three-decimals.xlsx"), new() { DecimalMark = ',' }, null, Token);
        Assert.Equal(Files.Rows(Fixture("three-decimals.csv")).Select(row => row.Number("x1")), data.Cells("x1"));
    }

    [Fact]
    public async Task AnInfinityInADroppedRowStopsNothing()
    {
        string[] problem = [Fixture("infinity-in-dropped-row.csv"), "--response", "y", "--in-process", "--json"];
        var clean = await Tool.RunAsync(["select", Fixture("clean.csv"), .. problem[1..]]);
        var reported = await Tool.RunAsync(["select", .. problem, "--report", _folder["report.html"]]);
        Assert.Equal($"{clean.Json.GetProperty("coefficients")}", $"{reported.Json.GetProperty("coefficients")}");
        (await Tool.RunAsync(["cv", .. problem, "--methods", "vif", "--folds", "3"])).Succeeded();
    }

    [Theory]
    [InlineData("a,b\n1,2\n2,3\n3,4\n4,5\n5,6\n15,20\n", "2 3 4 5 6")]
    [InlineData("a,b\n15,20\n1,2\n2,3\n3,4\n4,5\n5,6\n", "2 3 4 5 6")]
    [InlineData("g,a,b\np,1,2\np,2,3\nq,3,4\nq,4,5\nq,5,6\nMean,3,4\nSD,1.6,1.6\n", "2 3 4 5 6")]
    [InlineData("a,b\n1,2\n2,3\nTotal,5\n", "2 3")]
    [InlineData("g,a,b\nAl,1,2\nBo,2,3\nCy,3,4\nDi,4,5\nEd,5,6\nMax,1,9\n", "2 3 4 5 6 9")]
    [InlineData("a,b\n1,1\n2,2\n4,4\n8,8\n16,16\n32,32\n", "1 2 4 8 16 32")]
    [InlineData("id,b\n#1,2\n#A2,3\n#3,4\n", "2 3 4")]
    [InlineData("#,a,b\n1,5,2\n2,7,3\n", "2 3")]
    [InlineData("# made today\n# a b\n# kg m\n1 2\n2 3\n", "2 3")]
    [InlineData("a,b\n,(cm)\n1,2\n2,3\n3,5\n\nSource: a survey, 2019\n* rounded\n", "2 3 5")]
    [InlineData("a,b\n-,-\n1,2\n2,3\n", "2 3")]
    [InlineData("a,b\n1,2\n#####,3\n2,4\n", null)]
    [InlineData("a,b\nn.d.,NA\n1,3\n", null)]
    [InlineData("a,b,c\n1,2,3\n4,5,6\n7,8\n", null)]
    [InlineData("a  b\n1,5   2,5\n10,5  3,5\n", "2.5 3.5")]
    [InlineData("a b c\n1 2 3\n4  6\n7 8 9\n", "2 NaN 8")]
    public void OnlyWhatIsNoDataIsLeftOut(string text, string? expected)
    {
        double[] Read() => DataFile.Open(_folder.Write(text), cancellationToken: Token).Copy().Cells("b");
        if (expected is null) Assert.Throws<InputException>(Read);
        else Assert.Equal(expected, string.Join(' ', Read()));
    }

    [Fact]
    public void RepeatedNamesUnderGroupsAreJoined()
    {
        using var data = DataFile.Open(_folder.Write("Before,,After,\nx,y,x,y\n1,2,3,4\n5,6,7,9\n"), null, null, Token);
        Assert.Equal(["Before x", "Before y", "After x", "After y"], data.Columns.Select(column => column.Name));
    }

    [Theory]
    [InlineData("<stata_dta><header>", "haven::read_dta")]
    [InlineData("$FL2@(#) SPSS DATA FILE\0\0", "haven::read_sav")]
    [InlineData("HEADER RECORD*******LIBRARY HEADER RECORD", "haven::read_xpt")]
    public async Task AStatisticsPackagesFileIsNamed(string start, string remedy) =>
        (await Tool.RunAsync("inspect", _folder.Write(start))).Refused(remedy);

    [Theory]
    [InlineData("metadata/v1.metadata.json", "", "an Iceberg table")]
    [InlineData("metadata/v1.metadata.json", "data", "a part of an Iceberg table")]
    [InlineData(".hoodie/hoodie.properties", "", "a Hudi table")]
    [InlineData("_delta_log/00000000000000000010.json", "", "a Delta table whose log does not go back")]
    public async Task ATableWithOldPartsIsRefused(string mark, string inner, string message)
    {
        _folder.Write("{}", $"table/{mark}");
        _folder.Write(File.ReadAllBytes(Fixture("booleans.parquet")), "table/data/part.parquet");
        (await Tool.RunAsync("inspect", _folder[$"table/{inner}"])).Refused(message);
    }

    [Theory]
    [InlineData("compressed.csv.bz2")]
    [InlineData("compressed.csv.xz")]
    public async Task CompressedStreamsInARowAreAllReadAndACutOneIsRefused(string file)
    {
        byte[] bytes = File.ReadAllBytes(Fixture(file));
        var asText = new ReadOptions { Categorical = ["x1", "x2", "x3", "x4", "x5", "y"], SkipLines = 0 };
        using var twice = DataFile.Open(_folder.Write([.. bytes, .. bytes], "twice"), asText, null, Token);
        Assert.Equal((2 * Clean.Count) + 1, twice.RowCount);
        (await Tool.RunAsync("inspect", _folder.Write(bytes[..^9]))).Refused("damaged or cut short");
    }

    [Fact]
    public async Task EndlessBlankLinesAreRefusedAtTheLimit() =>
        (await Tool.RunAsync("inspect", _folder.Write("a,b\n1,2\n" + new string('\n', 6_000_000))))
            .Refused("more than 5,000,000 blank or comment lines");

    internal static string Fixture(string name) => Files.Fixture($"files/{name}");
}
