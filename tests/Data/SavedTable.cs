using System.Globalization;
using System.IO.Compression;
using Apache.Arrow;
using Apache.Arrow.Compression;
using Apache.Arrow.Ipc;
using MiniExcelLibs;
using OrleansVif.Data;
using ParquetSharp;

namespace OrleansVif.Tests.Data;

/// <summary>A random table, which can be saved in every format and spelt as that format's writers spell it.</summary>
internal sealed class SavedTable
{
    private static readonly string[] Names = ["y", "x", "flag", "code", "place"];

    private readonly double[] _y, _code;
    private readonly double?[] _x;
    private readonly bool[] _flag;
    private readonly string[] _place;

    public SavedTable(int seed, int rows)
    {
        var random = new Random(seed);
        _x = [.. Tables.Noise(rows, seed).Select((cell, i) => i % 17 == 5 ? null : (double?)cell)];
        _flag = random.GetItems([true, false], rows);
        _code = random.GetItems([1, 2, 2.5], rows);
        _place = random.GetItems(["Caf\u00E9", "Shop", "Na"], rows);
        var signal = _x.Select((x, i) => (x ?? 0) + (_flag[i] ? 2 : 0) + _code[i] + _place[i].Length);
        _y = [.. signal.Select(mean => mean + random.NextDouble())];
    }

    public static ReadOptions Options => new() { Categorical = ["code"] };

    /// <summary>The table as no reader has touched it.</summary>
    public Table InMemory => new(
        Column.Numeric("y", _y),
        Column.Numeric("x", System.Array.ConvertAll(_x, x => x ?? double.NaN)),
        Column.Numeric("flag", System.Array.ConvertAll(_flag, flag => flag ? 1.0 : 0)),
        Column.Categorical("code", System.Array.ConvertAll(_code, code => Spell(code))),
        Column.Categorical("place", _place));

    public IEnumerable<(byte[] Bytes, ReadOptions Options)> Forms()
    {
        string[][] r = Cells("TRUE", "FALSE", "G", "\u00E9"), pandas = Cells("True", "False", "0.0", "e\u0301");
        yield return (Text(r), Options);
        yield return (Text(pandas), Options);
        yield return (Text([.. pandas.Select(row => row.Select(cell => cell.Replace('.', ',')))], ';'), Options);
        yield return (Text(Names.Select((_, j) => r.Select(row => row[j])), '\t'), Options with { Transpose = true });
        yield return (new ZstdSharp.Compressor().Wrap(Text(r)).ToArray(), Options);
        yield return (Zipped(Text(r)), Options);
        yield return (Saved(Workbook), Options);
        yield return (Zipped(Saved(Workbook)), Options with { DecimalMark = ',' });
        yield return (Saved(Parquet), Options);
        yield return (Saved(Parquet), Options with { ParquetReader = ParquetEngine.Managed });
        yield return (Saved(stream => Arrow(stream, isFile: true)), Options);
        yield return (Saved(stream => Arrow(stream, isFile: false)), Options);
    }

    private static string Spell(double? number, string format = "G") =>
        number?.ToString(format, CultureInfo.InvariantCulture) ?? "";

    private static byte[] Text(IEnumerable<IEnumerable<string>> rows, char delimiter = ',') =>
        System.Text.Encoding.UTF8.GetBytes(string.Concat(rows.Select(row => string.Join(delimiter, row) + "\n")));

    private static byte[] Saved(Action<Stream> save)
    {
        using var stream = new MemoryStream();
        save(stream);
        return stream.ToArray();
    }

    private static byte[] Zipped(byte[] content) => Saved(stream =>
    {
        using var zip = new ZipArchive(stream, ZipArchiveMode.Create);
        zip.CreateEntry("__MACOSX/._data");
        using var entry = zip.CreateEntry("data").Open();
        entry.Write(content);
    });

    private string[][] Cells(string yes, string no, string codeFormat, string accent) =>
    [
        Names,
        .. _y.Select(string[] (y, i) =>
        [
            Spell(y), Spell(_x[i]), _flag[i] ? yes : no, Spell(_code[i], codeFormat),
            _place[i].Replace("\u00E9", accent, StringComparison.Ordinal),
        ]),
    ];

    private void Workbook(Stream stream) =>
        stream.SaveAs(_y.Select((y, i) => new { y, x = _x[i], flag = _flag[i], code = _code[i], place = _place[i] }));

    private void Parquet(Stream stream)
    {
        ParquetSharp.Column[] columns =
        [
            new Column<double>("y"), new Column<double?>("x"), new Column<bool>("flag"), new Column<double>("code"),
            new Column<string>("place"),
        ];
        using var file = new ParquetFileWriter(stream, columns, leaveOpen: true);
        using (var group = file.AppendRowGroup())
        {
            Write(group, _y);
            Write(group, _x);
            Write(group, _flag);
            Write(group, _code);
            Write(group, _place);
        }

        file.Close();

        static void Write<T>(RowGroupWriter group, T[] values)
        {
            using var writer = group.NextColumn().LogicalWriter<T>();
            writer.WriteBatch(values);
        }
    }

    private void Arrow(Stream stream, bool isFile)
    {
        var x = new DoubleArray.Builder();
        foreach (double? cell in _x) x.Append(cell);
        string[] levels = [.. _place.Distinct()];
        var indexes = _place.Select(place => System.Array.IndexOf(levels, place));
        var codes = new Int32Array.Builder().AppendRange(indexes).Build();
        var words = new StringArray.Builder().AppendRange(levels).Build();
        var factor = new Apache.Arrow.Types.DictionaryType(codes.Data.DataType, words.Data.DataType, ordered: false);
        using var batch = new RecordBatch.Builder()
            .Append("y", false, new DoubleArray.Builder().AppendRange(_y).Build())
            .Append("x", true, x.Build())
            .Append("flag", false, new BooleanArray.Builder().AppendRange(_flag).Build())
            .Append("code", false, new FloatArray.Builder().AppendRange(_code.Select(code => (float)code)).Build())
            .Append("place", false, new DictionaryArray(factor, codes, words))
            .Build();
        var lz4 = new IpcOptions
        {
            CompressionCodec = CompressionCodecType.Lz4Frame,
            CompressionCodecFactory = new CompressionCodecFactory(),
        };
        using var writer = isFile
            ? new ArrowFileWriter(stream, batch.Schema, leaveOpen: true, lz4)
            : new ArrowStreamWriter(stream, batch.Schema, leaveOpen: true);
        writer.WriteRecordBatch(batch);
        writer.WriteEnd();
    }
}
