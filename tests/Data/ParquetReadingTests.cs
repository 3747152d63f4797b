using OrleansVif.Data;
using ParquetSharp;

namespace OrleansVif.Tests.Data;

public sealed class ParquetReadingTests : IDisposable
{
    private const double Gap = double.NaN;

    private readonly TempFolder _folder = new();

    public static TheoryData<ParquetEngine> Engines => [ParquetEngine.Native, ParquetEngine.Managed];

    public void Dispose() => _folder.Dispose();

    /// <summary>A few values of each file pin down the conversion of its types. Two independent libraries then check each other.</summary>
    [Theory]
    [InlineData("alltypes_dictionary", null, "bigint_col", 0, 10)]
    [InlineData("alltypes_plain", null, "id", 4, 5, 6, 7, 2, 3, 0, 1)]
    [InlineData("byte_stream_split.zstd", null, "f32", 1.764052391052246)]
    [InlineData("datapage_v2.snappy", "BOOLEAN pages", "d", 1, 1, 1, 0, 1)]
    [InlineData("delta_encoding_optional_column", null, "c_customer_sk", 100, 99)]
    [InlineData("dict-page-offset-zero", "Thrift", "l_partkey", 1552)]
    [InlineData("float16_nonzeros_and_nans", "Half", "x", Gap, 1, -2, Gap, 0, -1, 0, 2)]
    [InlineData("hadoop_lz4_compressed", "legacy LZ4", "c0", 1593604800, 1593604800, 1593604801)]
    [InlineData("int32_decimal", null, "value", 1, 2, 3)]
    [InlineData("int32_with_null_pages", null, "int32_field")]
    [InlineData("lz4_raw_compressed", null, "v11", 42, 7.7, 42.125, 7.7)]
    [InlineData("nested_lists.snappy", null, "b", 1, 1, 1)]
    [InlineData("rle_boolean_encoding", "BOOLEAN pages", "datatype_boolean", 1, 0, Gap, 1, 1, 0, 0)]
    public void SharedFilesAreReadAlikeOrRefusedByName(
        string name, string? unsupported, string column, params object[] first)
    {
        string path = Files.Shared($"parquet/{name}.parquet");
        using var native = Open(path, ParquetEngine.Native);
        Assert.Equal(first.Select(Convert.ToDouble), native.Cells(column).Take(first.Length));
        if (unsupported is not null)
        {
            Assert.Contains(
                unsupported,
                Assert.Throws<InputException>(() => Open(path, ParquetEngine.Managed).Copy()).Message,
                StringComparison.Ordinal);
            return;
        }

        using var managed = Open(path, ParquetEngine.Managed);
        Tables.AssertSame(native, managed);
        Assert.Equal(native.Skipped, managed.Skipped);
    }

    [Theory, MemberData(nameof(Engines))]
    public void TheDeltaEncodedFileMatchesItsCsv(ParquetEngine engine)
    {
        string path = Files.Shared("parquet/delta_encoding_optional_column.parquet");
        using var guessed = Open(path, engine);
        var options = new ReadOptions { Categorical = [.. guessed.Skipped.Keys], ParquetReader = engine };
        using var parquet = DataFile.Open(path, options, cancellationToken: Token);
        using var text = DataFile.Open(
            Files.Shared("parquet/delta_encoding_optional_column_expect.csv"), options, cancellationToken: Token);
        Assert.Equal(17, parquet.Columns.Count);
        Tables.AssertSame(text, parquet);
    }

    [Theory, MemberData(nameof(Engines))]
    public void EveryFlatTypeIsReadOrSkipped(ParquetEngine engine)
    {
        Write(
            _folder["types.parquet"],
            Of<bool?>("bool", [true, null, false]),
            Of<sbyte>("i8", [-128, 0, 127]),
            Of<byte?>("u8", [255, null, 0]),
            Of<short>("i16", [-32768, 0, 1]),
            Of<ushort>("u16", [65535, 0, 1]),
            Of<uint>("u32", [uint.MaxValue, 0, 1]),
            Of<long?>("i64", [long.MinValue, null, 1]),
            Of<ulong>("u64", [ulong.MaxValue, 0, 1]),
            Of<float?>("f32", [0.5f, null, float.NaN]),
            Of<decimal?>("d9", [-1.23m, null, 0.1m], LogicalType.Decimal(9, 2)),
            Of<decimal?>("d18", [-1.23m, null, 0.1m], LogicalType.Decimal(18, 4)),
            Of<decimal?>("d29", [-1.23m, null, 0.1m], LogicalType.Decimal(29, 3)),
            Of<string?>("spelt", ["1.5", "NA", "-2"]),
            Of<string?>("text", ["é", null, " b "]),
            Of("when", [DateTime.UnixEpoch, DateTime.UnixEpoch, DateTime.UnixEpoch]),
            Of("day", [new DateOnly(2020, 1, 1), new DateOnly(2020, 1, 1), new DateOnly(2020, 1, 1)]),
            Of("guid", [Guid.Empty, Guid.Empty, Guid.Empty], LogicalType.Uuid()),
            Of<byte[]>("blob", [[0xFF], [0xFE], [1]]),
            Of<int[]>("list", [[1], [], [2, 3]]),
            Of<long>("__index_level_0__", [0, 1, 2]));
        using var data = Open(_folder["types.parquet"], engine);
        double[][] expected =
        [
            [1, Gap, 0], [-128, 0, 127], [255, Gap, 0], [-32768, 0, 1], [65535, 0, 1], [4294967295, 0, 1], [-Math.Pow(2, 63), Gap, 1], [Math.Pow(2, 64), 0, 1],
            [0.5, Gap, Gap], [-1.23, Gap, 0.1], [-1.23, Gap, 0.1], [-1.23, Gap, 0.1], [1.5, Gap, -2],
        ];
        Assert.All(expected, (cells, j) => Assert.Equal(cells, data.Cells(j)));
        Assert.Equal(["é", null, "b"], data.Levels("text").AsEnumerable());
        Assert.Equal(["when", "day", "guid", "blob", "list", "__index_level_0__"], data.Skipped.Keys);
        Assert.Equal(4, data.Warnings.Count);
    }

    [Theory, MemberData(nameof(Engines))]
    public void ASparkFolderOfTheCollegeFileGivesItsColumns(ParquetEngine engine)
    {
        var college = Files.CollegeData;
        foreach (var (part, rows) in Enumerable.Range(0, college.RowCount).Chunk(2000).Index())
        {
            Write(_folder[$"college/part-{part:00000}.snappy.parquet"], [.. college.Columns.Select(column => column.Levels is null
                ? Of(column.Name, college.Cells(column.Name)[rows[0]..(rows[^1] + 1)])
                : Of(column.Name, college.Levels(column.Name)[rows[0]..(rows[^1] + 1)]))]);
        }

        _folder.Write("", "college/_SUCCESS");
        _folder.Write("checksum", "college/.part-00000.snappy.parquet.crc");
        using (var data = Open(_folder["college"], engine)) Tables.AssertSame(college, data);

        Write(_folder["college/part-9.parquet"], Of<double>("other", [1]));
        Assert.Contains(
            "part-9.parquet: its columns differ",
            Assert.Throws<InputException>(() => Open(_folder["college"], engine)).Message,
            StringComparison.Ordinal);
    }

    [Fact]
    public void PartitionFoldersBecomeColumns()
    {
        Write(_folder["data/year=2020/town=New%20York/a.parquet"], Of<int>("y", [1, 2]));
        Write(_folder["data/year=2021/town=__HIVE_DEFAULT_PARTITION__/a.parquet"], Of<int>("y", [3]));
        using var data = DataFile.Open(_folder["data"], new() { Categorical = ["y"] }, cancellationToken: Token);
        Assert.Equal([2020, 2020, 2021], data.Cells("year"));
        Assert.Equal(["New York", "New York", null], data.Levels("town").AsEnumerable());
        Assert.Equal(["1", "2", "3"], data.Levels("y").AsEnumerable());
    }

    [Theory, MemberData(nameof(Engines))]
    public void AMissingCodeIsFoundInSinglePrecision(ParquetEngine engine)
    {
        Write(_folder["floats.parquet"], Of<float>("x", [0.5f, -999.9f, 2]));
        var options = new ReadOptions { MissingWords = ["-999.9"], ParquetReader = engine };
        using var data = DataFile.Open(_folder["floats.parquet"], options, cancellationToken: Token);
        Assert.Equal([0.5, Gap, 2], data.Cells("x"));
    }

    [Theory, MemberData(nameof(Engines))]
    public void ADamagedColumnBlocksOnlyThoseWhoNeedIt(ParquetEngine engine)
    {
        Write(_folder["whole.parquet"], Of<double>("bad", [1, 2, 3]), Of<double>("good", [4, 5, 6]));
        byte[] bytes = File.ReadAllBytes(_folder["whole.parquet"]);
        bytes.AsSpan(6, 12).Fill(0xFF);
        using var data = Open(_folder.Write(bytes, "damaged.parquet"), engine);
        Assert.Equal([4, 5, 6], data.Cells("good"));
        Assert.Contains("--exclude", Assert.Throws<InputException>(() => data.Cells("bad")).Message, StringComparison.Ordinal);
    }

    private static ColumnSource Open(string path, ParquetEngine engine) =>
        DataFile.Open(path, new() { ParquetReader = engine }, cancellationToken: Token);

    private static (ParquetSharp.Column Column, Action<RowGroupWriter> Write) Of<T>(
        string name, T[] values, LogicalType? type = null)
    {
        return (new Column<T>(name, type), Write);

        void Write(RowGroupWriter group)
        {
            using var writer = group.NextColumn().LogicalWriter<T>();
            writer.WriteBatch(values);
        }
    }

    private static void Write(string path, params (ParquetSharp.Column Column, Action<RowGroupWriter> Write)[] columns)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        using var file = new ParquetFileWriter(path, [.. columns.Select(column => column.Column)]);
        using (var group = file.AppendRowGroup()) Array.ForEach(columns, column => column.Write(group));
        file.Close();
    }
}
