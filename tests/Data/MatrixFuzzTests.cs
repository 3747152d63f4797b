using System.Globalization;
using System.Text;
using CsCheck;
using OrleansVif.Columns;
using OrleansVif.Data;
using OrleansVif.Scanning;
using static OrleansVif.Tests.Data.MatrixFiles;

namespace OrleansVif.Tests.Data;

/// <summary>The parsers of matrices on generated and damaged input.</summary>
public sealed class MatrixFuzzTests : IDisposable
{
    private static readonly string[] Splices =
    [
        "", " ", "\n", "\r", "\t", ":", "#", "%", "-", "+", ".", ",", "e", "0", "7", "\0", "é", "(", ")", "'", "qid:",
        "nan", "1e999", "4294967297", "99999999999999999999",
    ];

    private readonly TempFolder _folder = new();
    private readonly ComputePool _pool = new(2);

    public void Dispose()
    {
        _pool.Dispose();
        _folder.Dispose();
    }

    [Fact]
    public void AnyShapeIsReadBack() => ForAll(
        Gen.Select(Gen.Int[1, 40], Gen.Int[2, 40], Gen.Int, OneOf("mtx", "svm", "npy", "fortran")),
        sample =>
        {
            var (rows, columns, seed, form) = sample;
            double[][] matrix = Draw(rows, columns, density: (seed & 7) / 7.0, seed);
            matrix[^1][0] = 1.5;
            using var data = Read(Save(matrix, form));
            AssertHolds(matrix, data);
        },
        count: 200);

    [Fact]
    public void NumbersRoundAsTheRuntimeRoundsThem()
    {
        var random = new Random(1);
        string[] words = [.. Enumerable.Range(0, 20_000).Select(_ => Word())];
        string text = $"%%MatrixMarket matrix array real general\n{words.Length} 1\n{string.Join('\n', words)}";
        using var data = Read(Encoding.UTF8.GetBytes(text));
        AssertHolds([Array.ConvertAll(words, word => double.Parse(word, CultureInfo.InvariantCulture))], data);

        string Word()
        {
            string digits = random.GetString("0123456789", random.Next(1, 24));
            string number = random.Next(4) == 0 ? digits : digits.Insert(random.Next(digits.Length + 1), ".");
            string exponent = random.Next(4) == 0 ? $"e{random.Next(-340, 200)}" : "";
            return (random.Next(3) switch { 0 => "-", 1 => "+", _ => "" }) + number + exponent;
        }
    }

    [Theory]
    [InlineData("real-scipy.mtx")]
    [InlineData("skew-array.mtx")]
    [InlineData("symmetric-r.mtx")]
    [InlineData("flags-pattern.mtx")]
    [InlineData("real-one.svm")]
    [InlineData("real-qid.svm")]
    [InlineData("signed-i1.npy")]
    [InlineData("eighths-fortran.npy")]
    public void DamageIsRefusedOrGivesSoundColumns(string name)
    {
        const int Cases = 300;
        byte[] sound = File.ReadAllBytes(Fixture(name));
        int refused = 0;
        for (int seed = 0; seed < Cases; seed++)
        {
            try
            {
                using var data = Read(Damage(sound, new Random(seed)));
                AssertSound(data);
            }
            catch (InputException e)
            {
                Assert.StartsWith("data", e.Message, StringComparison.Ordinal);
                refused++;
            }
        }

        Assert.InRange(refused, 1, Cases - 1);
    }

    private static byte[] Damage(byte[] bytes, Random random)
    {
        for (int edits = random.Next(1, 4); edits > 0; edits--)
        {
            int start = random.Next(bytes.Length + 1), end = Math.Min(start + random.Next(3), bytes.Length);
            byte[] splice = Encoding.UTF8.GetBytes(Splices[random.Next(Splices.Length)]);
            bytes = random.Next(12) == 0 ? bytes[..start] : [.. bytes[..start], .. splice, .. bytes[end..]];
        }

        return bytes;
    }

    private static void AssertSound(ColumnSource data)
    {
        var room = new ReadBuffer();
        for (int j = 0; j < data.Columns.Count; j++)
        {
            var stored = data.ReadStored(j, room);
            if (stored.Encoding == ColumnEncoding.Dense) Assert.Equal(data.RowCount, data.Cells(j).Length);
            for (int i = 0; i < stored.Rows.Length; i++)
                Assert.InRange(stored.Rows[i], i == 0 ? 0 : stored.Rows[i - 1] + 1, data.RowCount - 1);
        }
    }

    private ColumnSource Read(byte[] bytes) =>
        DataFile.Open(_folder.Write(bytes), Context(new MemoryBudget(1 << 30), _pool));
}
