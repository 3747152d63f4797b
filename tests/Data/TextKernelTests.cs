using System.Globalization;
using System.Numerics;
using System.Text;
using OrleansVif.Data.Cells;
using OrleansVif.Data.Text;

namespace OrleansVif.Tests.Data;

/// <summary>The vector code that reads text, against plain loops and double.Parse. It runs at every width.</summary>
public class TextKernelTests
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    /// <summary>Numbers as programs write them, runs of random digits, and near ties between two doubles.</summary>
    internal static string AnyNumber(Random random)
    {
        double scaled = (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-8, 9));
        return random.Next(7) switch
        {
            0 => scaled.ToString("R", Invariant),
            1 => scaled.ToString($"F{random.Next(12)}", Invariant),
            2 => scaled.ToString($"e{random.Next(20)}", Invariant),
            3 => BitConverter.Int64BitsToDouble(random.NextInt64(0x7FF0L << 48)).ToString("R", Invariant),
            4 => $"{Digits(random, 12)}.{Digits(random, 24)}",
            5 => $"-{Digits(random, 21)}E{random.Next(-345, 320)}",
            _ => NearTie(random),
        };
    }

    [Theory]
    [InlineData('.')]
    [InlineData(',')]
    public void ANumberHasTheBitsOfDoubleParse(char mark)
    {
        var random = new Random(mark);
        const int Cases = 60_000;
        int taken = Enumerable.Range(0, Cases).Count(_ => IsTaken(AnyNumber(random).Replace('.', mark), mark, random));
        Assert.InRange(taken, Cases / 2, Cases - 1);
    }

    [Fact]
    public void EveryPowerOfTenIsRight()
    {
        var random = new Random(1);
        string[] wholes = ["0", "1", "-5", "9007199254740993", "9999999999999999999", "18446744073709551616"];
        var numbers = wholes.SelectMany(_ => Enumerable.Range(-350, 700), (whole, power) => $"{whole}e{power}");
        Assert.InRange(numbers.Count(number => IsTaken(number, '.', random)), 5 * 570, 5 * 700);
    }

    [Theory]
    [InlineData("0"), InlineData("-0"), InlineData("-0.0"), InlineData("007"), InlineData(".5"), InlineData("1e+05")]
    [InlineData("-1.2345678901234567E-05"), InlineData("0.00012345678901234567")]
    [InlineData("1.000000000000000000e+00")]
    public void WhatProgramsWriteIsTaken(string number) => Assert.True(IsTaken(number, '.', new Random(1)));

    [Fact]
    public void WhatIsNoNumberIsDeclined()
    {
        var random = new Random(2);
        var fields = Enumerable.Range(0, 60_000).Select(_ => random.GetString("0019..--+eE,/: é", random.Next(8)));
        Assert.InRange(fields.Count(field => IsTaken(field, '.', random)), 1000, 30_000);
    }

    [Fact]
    public void ALineIsSplitAsALoopSplitsIt()
    {
        var random = new Random(3);
        for (int run = 0; run < 5000; run++)
        {
            byte[] text = AnyText(random);
            int start = random.Next(text.Length + 1), room = random.Next(1, 200);
            List<int> expected = [start - 1];
            bool isQuoted = false;
            int at = start;
            for (; at < text.Length && text[at] is not (10 or 13); at++)
            {
                isQuoted ^= text[at] == '"';
                if (text[at] == ',' && !isQuoted) expected.Add(at);
            }

            expected.Add(at);
            int[] memory = new int[room + 1 + LineSplitter.Slack + 16];
            int fields = LineSplitter.Split(text, start, (byte)',', memory.AsSpan(..^16));
            Assert.Equal(new int[16], memory[^16..]);
            if (isQuoted) Assert.Equal(0, fields);
            else if (fields > 0 || expected.Count - 1 <= room) Assert.Equal(expected, memory[..(fields + 1)]);
        }
    }

    [Fact]
    public void ACensusCountsAsALoopCounts()
    {
        var random = new Random(4);
        for (int run = 0; run < 5000; run++)
        {
            byte[] text = AnyText(random);
            int cut = random.Next(text.Length + 1);
            int lines = Encoding.Latin1.GetString(text).Split(["\r\n", "\r", "\n"], StringSplitOptions.None).Length - 1;
            var expected = new TextCensus(lines, text.Count(each => each == '"'), text.Count(each => each > 127));
            Assert.Equal(expected, TextCensus.Of(text.AsSpan(0, cut)) + TextCensus.Of(text, from: cut));
        }
    }

    [Fact]
    public void TheNextNaNIsTheFirst()
    {
        var random = new Random(5);
        double[] kinds = [0, -1, 2, 3, 4, 5, 6, double.PositiveInfinity, double.NaN, Cell.OfWord(3)];
        for (int run = 0; run < 2000; run++)
        {
            double[] cells = random.GetItems(kinds, random.Next(30));
            int from = random.Next(cells.Length + 1), found = Array.FindIndex(cells, from, double.IsNaN);
            Assert.Equal(found < 0 ? cells.Length : found, Cell.NextNaN(cells, from));
        }
    }

    private static string Digits(Random random, int most) => random.GetString("0123456789", random.Next(1, most + 1));

    /// <summary>The first digits of the midpoint of two doubles, give or take one in the last place.</summary>
    private static string NearTie(Random random)
    {
        var odd = new BigInteger(random.NextInt64(1L << 53, 1L << 54) | 1);
        int[] scales = [random.Next(-4, 10), random.Next(-70, 0), random.Next(-900, 800)];
        int twos = scales[random.Next(scales.Length)];
        string digits = (twos < 0 ? odd * BigInteger.Pow(5, -twos) : odd << twos).ToString(Invariant);
        int kept = Math.Min(random.Next(17, 22), digits.Length);
        var first = BigInteger.Parse(digits[..kept], Invariant) + random.Next(-1, 2);
        int power = digits.Length - kept + Math.Min(twos, 0);
        if (power is > 0 or < -23) return $"{first}e{power}";
        string figures = $"{first}".PadLeft(-power, '0');
        return power == 0 ? figures : figures.Insert(figures.Length + power, ".");
    }

    private static byte[] AnyText(Random random)
    {
        string usual = new('7', random.Next(200));
        string rare = random.GetString("\"\"\r\né #", random.Next(6));
        return Encoding.Latin1.GetBytes(random.GetString(usual + ",,," + rare, random.Next(400)));
    }

    /// <summary>Parses a field in any place among others, in each way, and checks all that is taken.</summary>
    private static bool IsTaken(string field, char mark, Random random)
    {
        string[] fields = [.. Enumerable.Range(0, 9).Select(_ => random.GetString("0123456789", random.Next(1, 16)))];
        int place = random.Next(fields.Length);
        fields[place] = field;
        var text = new StringBuilder(random.GetString("0123456789.,-+eE", 40));
        List<int> bounds = [text.Length];
        foreach (string each in fields) bounds.Add(text.Append(random.GetString("1.,-e", 1)).Append(each).Length);

        byte[] bytes = Encoding.Latin1.GetBytes(text.ToString());
        double[] values = new double[fields.Length];
        int taken = Check(DecimalFields.ParseEach(bytes, [.. bounds], (byte)mark, values));
        Assert.Equal(taken, Check(DecimalFields.Parse(bytes, [.. bounds], (byte)mark, values)));
        if (EightDecimals.IsSupported)
        {
            int atOnce = Check(EightDecimals.Parse(bytes, [.. bounds], (byte)mark, values));
            bool isInReach = field.Length <= 24 && !field.AsSpan().ContainsAny('e', 'E');
            Assert.Equal(Math.Min(isInReach ? taken : place, EightDecimals.Count), atOnce);
        }

        return taken > place;

        int Check(int count)
        {
            for (int j = 0; j < count; j++)
            {
                double expected = double.Parse(fields[j].Replace(mark, '.'), NumberStyles.Float, Invariant);
                bool isSame = BitConverter.DoubleToInt64Bits(expected) == BitConverter.DoubleToInt64Bits(values[j]);
                if (!isSame) Assert.Fail($"{fields[j]} is {expected:R}, but was read as {values[j]:R}.");
            }

            Array.Fill(values, double.NaN);
            return count;
        }
    }
}
