using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using OrleansVif.Columns;
using OrleansVif.Kernels;

namespace OrleansVif.Planning;

/// <summary>Finds numbers such as −999 that stand far from a column's other values, and so seem to mark gaps.</summary>
internal sealed class MissingCodes
{
    private const int SampledCells = 101, ColumnsShown = 5, SlotBits = 13, SmallestCode = 9;

    /// <summary>Shards answer with places in this list, so add to its end only, up to 64.</summary>
    private static readonly double[] Codes =
    [
        -999, -9999, -99, -9, -99999, -999999, -9999999, -99.9, -999.9, -9999.9, -99.99, -999.99, -999.25, -998, -997,
        -9998, -888, -8888, -777, -7777, -98, -88, -77, -32768, -32767, -2147483648,
        999, 9999, 99, 99999, 999999, 9999999, 99999999, 999999999, 99.9, 999.9, 9999.9, 99.99, 999.99, 998, 997, 9998,
        888, 8888, 777, 7777, 32767, 65535, 2147483647,
    ];

    /// <summary>Marks the slots into which a code hashes, so that most cells are cleared without a search.</summary>
    private static readonly bool[] Slots = MarkSlots();

    private readonly List<string> _findings = [];
    private readonly List<string> _codes = [];

    /// <summary>The place from 1 of the first code that some cells seem to hold, or 0 if there is none.</summary>
    public static byte Find(ReadOnlySpan<double> cells)
    {
        ulong present = CodesAmong(cells);
        if (present == 0) return 0;
        var sample = Sample(cells);
        for (int i = 0; i < Codes.Length && sample.Length > 0; i++)
        {
            if (((present >> i) & 1) != 0 && StandsApart(cells, sample, Codes[i])) return (byte)(i + 1);
        }

        return 0;
    }

    /// <summary>Takes what <see cref="Find"/> gave for a column.</summary>
    public void Add(string column, byte found)
    {
        if (found == 0 || found > Codes.Length) return;
        string code = Spelling.Of(Codes[found - 1]);
        _findings.Add($"{code} in {Wording.Quote(column)}");
        if (!_codes.Contains(code)) _codes.Add(code);
    }

    public IEnumerable<string> Warnings()
    {
        if (_findings.Count == 0) yield break;
        int unnamed = _findings.Count - ColumnsShown;
        string more = unnamed > 0 ? $" and {Wording.Number(unnamed)} more" : "";
        yield return "Some cells look like codes for missing values, but count as measurements: "
            + $"{string.Join(", ", _findings.Take(ColumnsShown))}{more}. "
            + $"If they are codes, say --na {string.Join(',', _codes)}.";
    }

    private static ulong Bits(double value) => BitConverter.DoubleToUInt64Bits(value);

    private static bool Is(double cell, double code) =>
        cell == code || (!double.IsInteger(code) && cell == (float)code);

    private static int SlotOf(double cell) => (int)((Bits(cell) * 0x9E3779B97F4A7C15) >> (64 - SlotBits));

    private static bool[] MarkSlots()
    {
        bool[] slots = new bool[1 << SlotBits];
        foreach (double code in Codes) slots[SlotOf(code)] = slots[SlotOf((float)code)] = true;
        return slots;
    }

    /// <summary>A bit for each code that some cell holds.</summary>
    [MethodImpl(Lanes.Hot)]
    public static ulong CodesAmong(ReadOnlySpan<double> cells)
    {
        ulong present = 0;
        bool[] slots = Slots;
        var smallest = Lanes.All(SmallestCode);
        for (int start = 0; start < cells.Length; start += Lanes.Width)
        {
            var some = cells[start..Math.Min(start + Lanes.Width, cells.Length)];
            bool isWhole = some.Length == Lanes.Width;
            if (isWhole && Vector512.LessThanAll(Vector512.Abs(Lanes.Load(some, 0)), smallest)) continue;
            foreach (double cell in some)
            {
                if (slots[SlotOf(cell)]) present |= CodesOf(cell);
            }
        }

        return present;
    }

    private static ulong CodesOf(double cell)
    {
        ulong codes = 0;
        for (int i = 0; i < Codes.Length; i++) codes |= Is(cell, Codes[i]) ? 1UL << i : 0;
        return codes;
    }

    private static bool IsMeasurement(double cell) =>
        !double.IsNaN(cell) && (!Slots[SlotOf(cell)] || CodesOf(cell) == 0);

    private static bool StandsApart(ReadOnlySpan<double> cells, double[] sample, double code)
    {
        double median = sample[sample.Length / 2], distance = code - median;
        bool isShort = Math.Abs(code) < 900;
        if (isShort && sample[0] == sample[^1]) return false;

        // Most columns that hold such a number by chance are settled by the sample.
        double edge = sample[code < 0 ? sample.Length / 10 : sample.Length - 1 - (sample.Length / 10)];
        if (Math.Sign(distance) != Math.Sign(code) || (edge > 0 == code > 0 && edge / code > 0.5)) return false;

        int count = 0, negative = 0, halfway = 0, fifthOfTheWay = 0;
        foreach (double cell in cells)
        {
            double share = (cell - median) / distance;
            if (Is(cell, code))
            {
                count++;
            }
            else if ((share > 0.2 || (cell < 0 && negative == 0)) && IsMeasurement(cell))
            {
                negative += cell < 0 ? 1 : 0;
                halfway += share > 0.5 ? 1 : 0;
                fifthOfTheWay += share > 0.2 ? 1 : 0;
            }
        }

        if (code < 0 && negative == 0) return true;
        if (count == 1) return isShort ? code == -99 && fifthOfTheWay == 0 : (code < 0 ? halfway : fifthOfTheWay) == 0;
        return 4 * halfway <= count;
    }

    /// <summary>Some measurements from all over the column, ascending.</summary>
    private static double[] Sample(ReadOnlySpan<double> cells)
    {
        int step = (cells.Length / SampledCells) | 1, count = 0;
        double[] sample = new double[(cells.Length / step) + 1];
        for (int i = 0; i < cells.Length; i += step)
        {
            // Inserting so few takes less time than compiling a sort.
            if (!IsMeasurement(cells[i])) continue;
            int at = count++;
            for (; at > 0 && sample[at - 1] > cells[i]; at--) sample[at] = sample[at - 1];
            sample[at] = cells[i];
        }

        return sample[..count];
    }
}
