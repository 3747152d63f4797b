using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace OrleansVif.Data.Cells;

/// <summary>
/// A parsed cell in eight bytes, before the kind of its column is known: a number, a plain NaN for a missing cell,
/// or a NaN whose spare bits hold the number of a word.
/// </summary>
internal static class Cell
{
    private const long QuietNaN = 0x7FF8_0000_0000_0000;

    public static double OfWord(int word) => BitConverter.Int64BitsToDouble(QuietNaN | (word + 1L));

    /// <summary>The word of a cell that is NaN, or −1 if the cell is missing.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int WordOf(double cell) => (int)BitConverter.DoubleToInt64Bits(cell) - 1;

    /// <summary>The first cell from some place on that is a word or missing, or the number of cells.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int NextNaN(ReadOnlySpan<double> cells, int from)
    {
        for (; from <= cells.Length - Vector256<double>.Count; from += Vector256<double>.Count)
        {
            uint found = Vector256.IsNaN(Vector256.LoadUnsafe(in cells[from])).ExtractMostSignificantBits();
            if (found != 0) return from + BitOperations.TrailingZeroCount(found);
        }

        while (from < cells.Length && !double.IsNaN(cells[from])) from++;
        return from;
    }

    /// <summary>Makes each NaN plain. The spare bits of a stored one, such as R's NA, would pass for a word.</summary>
    public static void ClearWords(Span<double> cells)
    {
        for (int i = NextNaN(cells, 0); i < cells.Length; i = NextNaN(cells, i + 1)) cells[i] = double.NaN;
    }

    /// <summary>Replaces each word by its value: a level, a number, or NaN if it marks a missing cell.</summary>
    public static void Resolve(Span<double> cells, double[] valueOfWord)
    {
        foreach (ref double cell in cells)
        {
            if (!double.IsNaN(cell)) continue;
            int word = WordOf(cell);
            cell = word >= 0 ? valueOfWord[word] : double.NaN;
        }
    }
}
