using OrleansVif.Columns;
using OrleansVif.Kernels;

namespace OrleansVif.Planning;

/// <summary>The missing cells of a sparse column, and the range and median of the others, zeros included.</summary>
internal readonly record struct SparseRange(int Missing, double Min, double Median, double Max)
{
    /// <summary>Takes time for the stored cells only. Null if all cells are missing, or one is too large.</summary>
    public static SparseRange? Of(StoredColumn column, int rows)
    {
        // Missing cells sort first.
        double[] sorted = [.. column.Values];
        Array.Sort(sorted);
        int missing = 0;
        while (missing < sorted.Length && double.IsNaN(sorted[missing])) missing++;
        int count = rows - missing, zeros = rows - sorted.Length, firstZero = missing;
        if (count == 0) return null;
        while (firstZero < sorted.Length && sorted[firstZero] < 0) firstZero++;

        double min = Ranked(0), max = Ranked(count - 1);
        if (Math.Max(-min, max) > Limits.Magnitude) return null;
        double median = OrderStatistics.MedianOf(count, Ranked((count - 1) / 2), Ranked(count / 2));
        return new SparseRange(missing, min, median, max);

        double Ranked(int rank)
        {
            int place = missing + rank;
            if (place < firstZero) return sorted[place];
            return place < firstZero + zeros ? 0 : sorted[place - zeros];
        }
    }
}
