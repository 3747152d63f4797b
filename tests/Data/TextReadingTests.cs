using System.Globalization;
using System.Text;
using CsCheck;
using OrleansVif.Data;

namespace OrleansVif.Tests.Data;

public sealed class TextReadingTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("a,b\n1,na\n2,NAN\n3,?\n4,Null\n5,#n/a\n6,\n7,8\n", double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, double.NaN, 8)]
    [InlineData("a,b\n1,+1\n2,.5\n3,5.\n4,−2\n5,1E-3\n6,007\n", 1, 0.5, 5, -2, 0.001, 7)]
    [InlineData("a,b\n1,\"1,234.5\"\n2,\"2,000\"\n3,1'000\n", 1234.5, 2000, 1000)]
    [InlineData("a;b\n1;1.234,5\n2;2.000\n3;1 000,25\n4;0,125\n", 1234.5, 2000, 1000.25, 0.125)]
    [InlineData("a;b\n1;1.234\n2;2.5\n", 1.234, 2.5)]
    [InlineData("Survey, wave 2\na,b,c\n1,2,3\n4,5,6\n", 2, 5)]
    public void NumbersAreReadAsTheyAreMeant(string text, params object[] expected) =>
        Assert.Equal(expected.Select(Convert.ToDouble), Open(text).Cells("b"));

    [Theory]
    [InlineData("a,b\n1,2\n2,3\n3,about 4\n4,5\n", "row 4, column 'b': 'about 4' is not a number")]
    [InlineData("a;b\n1;1,234\n2;2,500\n", "row 2, column 'b': '1,234' could have a decimal mark or grouped thousands", "--decimal")]
    [InlineData("a;b\n1;773\n2;2.593\n", "row 3, column 'b': '2.593' could have")]
    [InlineData("a\tb\n1\t1,234\n2\t2,500\n", "row 2, column 'b': '1,234' is not a number", "--decimal")]
    [InlineData("a,b\n1,12%\n2,15%\n", "'12%' is not a number", "Remove units")]
    [InlineData("a;b\n1;1,5\n2;2,5\n3;3.5\n", "row 4, column 'b': '3.5'")]
    [InlineData("a,b,a\n1,2,3\n", "columns 1 and 3 are both named 'a'")]
    [InlineData("a,b\n1,x\n2,\"y\n3,z\n", "row 3: a quote opens here and never closes")]
    [InlineData("a,b,c\n1,5\",x\n2,6\",y\n", "row 2: a quote stands in the middle of a field")]
    [InlineData("a,b\n1,2\n3,\04\n", "row 3: there is a NUL byte")]
    [InlineData("PK\u0003\u0004 not really", "not an xlsx workbook")]
    [InlineData("PAR1\u0015 not really", "the Parquet data cannot be read")]
    public void WhatIsAmbiguousOrBrokenIsRefused(string text, params string[] phrases)
    {
        string message = Assert.Throws<InputException>(() => Open(text)).Message;
        Assert.All(["data.csv", .. phrases], phrase => Assert.Contains(phrase, message, StringComparison.Ordinal));
    }

    [Fact]
    public void ManyNumbersAmongWordsAreAnErrorAndNeverDummies()
    {
        string text = "a,b\n" + string.Concat(
            Enumerable.Range(0, 3000).Select(i => i % 3 == 0 ? $"{i},{i % 16}.5\n" : $"{i},<LOD\n"));
        Assert.Contains(
            "row 3, column 'b': '<LOD'", Assert.Throws<InputException>(() => Open(text)).Message,
            StringComparison.Ordinal);
    }

    [Fact]
    public void LevelsKeepTheirSpelling()
    {
        var data = Open(
            "a,b,zip\n1,none,01\n2,none,1\n3,\"say \"\"hi\"\",\nthen go\",01\n4,01,\n5,none,1\n",
            new() { Categorical = ["zip"] });
        Assert.Equal(["none", "none", "say \"hi\",\nthen go", "01", "none"], data.Levels("b").AsEnumerable());
        Assert.Equal(["01", "1", "01", null, "1"], data.Levels("zip").AsEnumerable());
        Assert.Equal([2, 3, 4, 6, 7], Enumerable.Range(0, 5).Select(data.RowNumber));
    }

    [Fact]
    public void DoubtfulLevelsGetAWarning()
    {
        string text = "a,b\n" + string.Concat(Enumerable.Range(0, 60).Select(i => $"{i},{(i == 9 ? "no." : i % 5 == 0 ? "YES" : i % 2 == 0 ? "yes" : "no")}\n"));
        Assert.Collection(
            Open(text).Warnings,
            warning => Assert.Contains("'YES' counts as 'yes'", warning, StringComparison.Ordinal),
            warning => Assert.Contains("only row 11 has: 'no.'", warning, StringComparison.Ordinal));
        Assert.Equal(["YES", "no", "no.", "yes"], Open(text, new() { CaseSensitive = true }).Columns[1].Levels!);
    }

    [Fact]
    public void FlagsOverrideEveryGuess()
    {
        byte[] bytes = CodePagesEncodingProvider.Instance.GetEncoding(1250)!.GetBytes(
            "p:q\nx,y:č\n1,234:NA\n-999,0:NA\n");
        var options = new ReadOptions
        {
            Delimiter = ':',
            DecimalMark = ',',
            Encoding = "windows-1250",
            SkipLines = 1,
            MissingWords = ["-999"],
        };
        using var data = DataFile.Open(_folder.Write(bytes), options, cancellationToken: Token);
        Assert.Equal([1.234, double.NaN], data.Cells("x,y"));
        Assert.Equal(["NA", "NA"], data.Levels("č").AsEnumerable());
    }

    [Fact]
    public void ALateByteDecidesTheEncoding()
    {
        string start = "a,b\n" + string.Concat(Enumerable.Repeat("1,plain\n", 200_000));
        using var latin = DataFile.Open(
            _folder.Write(Encoding.Latin1.GetBytes(start + "2,café\n")), cancellationToken: Token);
        Assert.Equal((200_001, "café"), (latin.RowCount, latin.Levels("b")[^1]));
        string damaged = _folder.Write(
            [.. Encoding.UTF8.GetBytes(start + "2,café\n3,thé\n4,"), 0xE9, 10], "damaged.csv");
        Assert.Contains(
            "row 200004: the file is UTF-8",
            Assert.Throws<InputException>(() => DataFile.Open(damaged, cancellationToken: Token)).Message,
            StringComparison.Ordinal);
    }

    [Fact]
    public void ACutGzipFileIsRefused()
    {
        using var packed = new MemoryStream();
        using (var gzip = new System.IO.Compression.GZipStream(packed, System.IO.Compression.CompressionLevel.Fastest)) gzip.Write(File.ReadAllBytes(Files.College));
        foreach (int cut in new[] { 4, 9, 30_000 })
        {
            string path = _folder.Write(packed.ToArray()[..^cut]);
            Assert.Contains(
                "damaged or cut short",
                Assert.Throws<InputException>(() => DataFile.Open(path, cancellationToken: Token)).Message,
                StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task LimitsAreStatedWhenTheyAreMet()
    {
        Assert.Contains(
            "longer than 100,000 characters",
            Assert.Throws<InputException>(() => Open($"a,b\n1,{new string('x', 100_001)}\n")).Message,
            StringComparison.Ordinal);
        Assert.Contains(
            "longer than 8,000,000 characters",
            Assert.Throws<InputException>(() => Open("a,b\n" + new string('1', 20_000_000))).Message,
            StringComparison.Ordinal);
        string numbered = "a,b\n" + string.Concat(Enumerable.Range(0, 10_001).Select(i => $"{i},{i}\n"));
        Assert.Contains(
            "more than 10,000 levels",
            Assert.Throws<InputException>(() => Open(numbered, new() { Categorical = ["b"] })).Message,
            StringComparison.Ordinal);
        using var wide = new SimulatedData(new SimulationOptions { Rows = 10, Columns = 142_000 });
        var tooMany = await Assert.ThrowsAsync<InputException>(
            () => wide.SelectAsync(Tables.Y with { Interactions = true }));
        Assert.Contains("the limit is 10,000,000,000", tooMany.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AnyTableComesBackWholeInAnyDialect() => ForAll(
        Gen.Select(Gen.Int, OneOf(3, 40, 30_000), OneOf(",", ";", "\t", "|"), OneOf("\n", "\r\n", "\r"), Gen.Bool), sample =>
    {
        var (seed, rows, delimiter, end, spills) = sample;
        var random = new Random(seed);
        string[] words = ["plain", "a,b;c|d", "two\r\nlines", "say \"so\"", "é😀"];
        double[] numbers = [.. Enumerable.Range(0, rows).Select(_ => (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-90, 90)))];
        string[] levels = random.GetItems(words, rows);
        string text = $"x{delimiter}g{end}" + string.Concat(numbers.Zip(levels, (number, level) =>
            $"{number.ToString("R", CultureInfo.InvariantCulture)}{delimiter}\"{level.Replace("\"", "\"\"", StringComparison.Ordinal)}\"{end}"));
        using var data = DataFile.Open(_folder.Write(text), memory: spills ? 1 : null, cancellationToken: Token);
        Assert.Equal(numbers, data.Cells("x"));
        Assert.Equal(levels, data.Levels("g"));
        Assert.Equal(
            rows + 1 + levels[..^1].Count(level => level.Contains('\n', StringComparison.Ordinal)),
            data.RowNumber(rows - 1));
    }, count: 40);

    [Fact]
    public void AnyBytesEndInColumnsOrAClearError()
    {
        string[] pieces = [",", ",", ";", "\t", "|", " ", "\n", "\n", "\n", "\r", "\"", "\"\"", "1", "2.5", "3,5", "-", "e", "NA", "a", "b", "é", "sep=", "\uFEFF", "inf", "\u001A", "PAR1"];
        var soup = OneOf(pieces).Array[0, 40].Select(parts => Encoding.UTF8.GetBytes(string.Concat(parts)));
        var damaged = Gen.Select(Gen.Int[0, 499], Gen.Byte).Array[1, 4].Select(edits =>
        {
            byte[] bytes = File.ReadAllBytes(Files.College)[..(500 + edits[0].Item1)];
            Array.ForEach(edits, edit => bytes[edit.Item1] = edit.Item2);
            return bytes;
        });
        int opened = 0;
        ForAll(Gen.OneOf(soup, soup, damaged, Gen.Byte.Array[0, 30]), bytes =>
        {
            try
            {
                using var data = DataFile.Open(_folder.Write(bytes), cancellationToken: Token);
                Assert.All(data.Columns, (_, j) => Assert.Equal(data.RowCount, data.Cells(j).Length));
                opened++;
            }
            catch (InputException e)
            {
                Assert.Contains("data.csv", e.Message, StringComparison.Ordinal);
            }
        }, count: 3000);
        Assert.InRange(opened, 50, 2950);
    }

    private ColumnSource Open(string text, ReadOptions? options = null) =>
        DataFile.Open(_folder.Write(text), options, cancellationToken: Token);
}
