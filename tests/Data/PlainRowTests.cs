using System.Buffers;
using System.Globalization;
using System.Text;
using OrleansVif.Columns;
using OrleansVif.Data;
using OrleansVif.Data.Cells;
using OrleansVif.Data.Text;
using OrleansVif.Scanning;

namespace OrleansVif.Tests.Data;

/// <summary>The fast way through text gives what the general one does, wherever chunks and tiles end.</summary>
public sealed class PlainRowTests : IDisposable
{
    private static readonly string[] OddFields =
    [
        "", " ", "NA", "na", "Na", "\"NA\"", "\"\"", "\"\"\"\"", "\"1.5\"", "\" 2\"", " 3 ", " \"4\" ", "\"5\"6",
        "7\"", "-999", "+1", "5.", "1,5", "\"1,234.5\"", "(2)", "inf", "1e", "1e999", "é", "\u00A01", "#",
        "#N/A", "# note", "a b", "\t1", "\"a\"\"b\"", "\"a\"b\"c\"", "a\"b\"", "\"a\nb\"", "\"a;b|c,d\"", "-", "2 kg",
    ];

    private readonly TempFolder _folder = new();
    private readonly ComputePool _pool = new(1);

    public void Dispose()
    {
        _pool.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public void PlainRowsAreThoseThatTheScannerGives()
    {
        var context = new ReadContext("data.csv", new ReadOptions(), new MemoryBudget(0), _pool, Token);
        long compared = 0;
        for (int seed = 0; seed < 4000; seed++)
        {
            var random = new Random(seed);
            var numbers = new NumberFormat(".,"[random.Next(2)], IsCertain: random.Next(2) == 0);
            var layout = new TextLayout(",;\t| "[random.Next(5)], 1, new string[random.Next(1, 7)], numbers)
            {
                LastHeadLine = random.Next(3),
                StartsWithNumbers = random.Next(2) == 0,
            };
            byte[] text = Encoding.UTF8.GetBytes(AnyRows(random, layout));
            int[] fields = [.. Enumerable.Range(0, layout.Header.Length).Where(_ => random.Next(5) > 0)];
            var missing = new MissingMarks(random.Next(4) == 0 ? ["-999", "-"] : null);
            CellParser[] parsers =
                [.. fields.Select(_ => new CellParser(random.Next(5) > 0 ? numbers : null, missing))];

            var batch = new RowBatch(new double[100 * fields.Length], [], new PassedLines());
            var wanted = new WantedFields(fields, parsers, numbers.Mark);
            int end = new PlainRows(ChunkOf(text), layout, wanted).ParseInto(batch) ?? text.Length;

            using var rows = new RowScanner(ChunkOf(text[..end]), layout, new PassedLines(), context);
            List<long> lines = [], cells = [];
            while (rows.MoveNext())
            {
                lines.Add(rows.Line);
                for (int j = 0; j < fields.Length; j++)
                    cells.Add(BitConverter.DoubleToInt64Bits(parsers[j].Parse(rows.Current[fields[j]].Span)));
            }

            Assert.Equal(lines, batch.Lines);
            Assert.Equal(cells, batch.Cells[..cells.Count].Select(BitConverter.DoubleToInt64Bits));
            Assert.Equivalent(rows.Passed, batch.Passed);
            compared += cells.Count;
        }

        Assert.InRange(compared, 30_000, long.MaxValue);
    }

    [Theory]
    [InlineData(3, 30_001, "utf-8", "\n", null)]
    [InlineData(37, 2003, "utf-16", "\r\n", null)]
    [InlineData(700, 803, "utf-8", "\r", 1L)]
    [InlineData(30_000, 11, "utf-8", "\r\n", 1L)]
    public void EveryCellOfAFileHasTheBitsOfDoubleParse(int width, int rows, string encoding, string end, long? memory)
    {
        var random = new Random(width);
        string[] numbers = [.. Enumerable.Range(0, 20_000).Select(_ => TextKernelTests.AnyNumber(random))];
        numbers = Array.FindAll(numbers, text => Math.Abs(Parse(text)) < 1e300);
        long[] bits = Array.ConvertAll(numbers, text => BitConverter.DoubleToInt64Bits(Parse(text)));
        int[][] picks = [.. Enumerable.Range(0, width * rows).Select(_ => random.Next(numbers.Length)).Chunk(width)];
        string[] lines =
        [
            string.Join(',', Enumerable.Range(0, width).Select(j => $"x{j}")),
            .. picks.Select(row => string.Join(',', row.Select(pick => numbers[pick]))),
        ];

        string path = _folder.Write(Encoding.GetEncoding(encoding).GetBytes(string.Join(end, lines)));
        using var data = DataFile.Open(path, memory: memory, cancellationToken: Token);
        Assert.Equal((rows, rows + 1L), (data.RowCount, data.RowNumber(rows - 1)));
        for (int j = 0; j < width; j++)
        {
            var read = data.Cells(j).Select(BitConverter.DoubleToInt64Bits);
            Assert.True(picks.Select(row => bits[row[j]]).SequenceEqual(read), $"Column {j} differs.");
        }

        static double Parse(string text) => double.Parse(text, CultureInfo.InvariantCulture);
    }

    [Fact]
    public void TilesGiveBackTheirRowsWithinTheBudget()
    {
        for (int seed = 0; seed < 24; seed++)
        {
            var random = new Random(seed);
            int width = new[] { 1, 1001, 20_003, 70_001 }[seed % 4], rows = random.Next(1, 1_500_000 / width);
            var budget = new MemoryBudget(random.Next(16 << 20));
            double[] cells = [.. Enumerable.Range(0, rows * width).Select(cell => (double)cell)];
            using (var tiles = new TileStore(width, budget) { ExpectedRows = random.Next(2 * rows) })
            {
                for (int done = 0, count; done < rows; done += count)
                {
                    count = Math.Min(random.Next(2 + (rows / 4)), rows - done);
                    tiles.Append(cells.AsSpan(done * width, count * width), count);
                }

                tiles.Finish();
                budget.Reserve(random.Next(2) * budget.Bytes / 2);
                Assert.False(budget.IsExceeded);
                double[] column = new double[rows];
                foreach (int j in new[] { 0, random.Next(width), width - 1 })
                {
                    tiles.Read(j, column);
                    Assert.True(Enumerable.Range(0, rows).All(i => column[i] == (i * width) + j));
                }
            }

            Assert.Equal(0, budget.Used);
        }
    }

    private static TextChunk ChunkOf(byte[] text) => new(ArrayPool<byte>.Shared, text, text.Length)
    {
        Encoding = Encoding.UTF8,
        FirstLine = 1,
        Lines = TextCensus.Of(text).Lines,
    };

    private static string AnyRows(Random random, TextLayout layout)
    {
        string[] ends = ["\n", "\n", "\r\n", "\r", "\n\n"];
        var text = new StringBuilder();
        for (int row = 0; row < 20; row++)
        {
            int width = layout.Header.Length + (random.Next(20) == 0 ? random.Next(-1, 2) : 0);
            text.AppendJoin(layout.Delimiter, Enumerable.Range(0, width).Select(_ => AnyField()));
            if (row < 19 || random.Next(2) == 0) text.Append(ends[random.Next(ends.Length)]);
        }

        return text.ToString();

        string AnyField() => random.Next(4) == 0
            ? OddFields[random.Next(OddFields.Length)]
            : TextKernelTests.AnyNumber(random).Replace('.', layout.Numbers.Mark);
    }
}
