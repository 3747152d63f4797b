using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Scanning;
using OrleansVif.Terms;

namespace OrleansVif.Planning;

/// <summary>What planning needs to know of a column, over the rows in use.</summary>
/// <param name="Typical">The median of a numeric column with missing cells, or the most frequent level.</param>
/// <param name="Missing">The number of missing cells.</param>
/// <param name="FirstMissing">The first row with a missing cell, or −1.</param>
/// <param name="FirstTooLarge">The first row that is infinite or past <see cref="Limits.Magnitude"/>, or −1.</param>
/// <param name="IsConstant">Whether the column is constant once its missing cells are dealt with.</param>
internal readonly record struct ColumnProfile(
    double Typical, int Missing, int FirstMissing, int FirstTooLarge, bool IsConstant)
{
    /// <summary>Whether it has many levels, or seems to hold whole numbers over a wide range.</summary>
    public bool CouldIdentify { get; init; }

    /// <summary>What <see cref="MissingCodes.Find"/> gives. One byte leaves the size that older silos send.</summary>
    public byte MissingCode { get; init; }
}

/// <summary>Profiles whole columns. Its matrix has one numeric term for each, with nothing filled in.</summary>
/// <param name="levelCounts">For each term, the number of levels of its column, or −1 if it is numeric.</param>
internal sealed class ProfileQuestion(Vec levelCounts) : Question<ColumnProfile>
{
    public static readonly QuestionKind Kind = new("profile", packed => new ProfileQuestion(packed.Vectors.Single()));

    /// <summary>The fewest values of a column that might name subjects.</summary>
    public const int FewestSubjects = 10;

    private const int SampledCells = 32;

    public static ColumnProfile Numeric(ReadOnlySpan<double> cells, TermReader reader, bool needsMedian)
    {
        // A small sum of squares proves in one vector pass that no cell is missing or too large.
        var (_, squares) = VectorMath.Moments(cells, cells[0]);
        if (!needsMedian && squares is > 0 and < Limits.Magnitude && Math.Abs(cells[0]) < Limits.Magnitude / 2)
            return new ColumnProfile(double.NaN, 0, -1, -1, false);

        var present = reader.Spare(cells.Length);
        int count = 0, firstMissing = -1;
        for (int i = 0; i < cells.Length; i++)
        {
            if (Math.Abs(cells[i]) > Limits.Magnitude) return new ColumnProfile(double.NaN, 0, -1, i, false);
            if (!double.IsNaN(cells[i])) present[count++] = cells[i];
            else if (firstMissing < 0) firstMissing = i;
        }

        present = present[..count];
        double median = count == 0 ? double.NaN : reader.Order.Median(new Deviations(present), Guess.None);
        return new ColumnProfile(median, cells.Length - count, firstMissing, -1, !present.ContainsAnyExcept(median));
    }

    /// <summary>Counts each level. The last count is that of the missing cells.</summary>
    public static void CountLevels(ReadOnlySpan<double> cells, Span<double> counts)
    {
        counts.Clear();
        foreach (double cell in cells) counts[double.IsNaN(cell) ? counts.Length - 1 : (int)cell]++;
    }

    public override bool ReadsCompactTerms => true;

    public override PackedQuestion Pack() => new(Kind.Name, [], [levelCounts]);

    [MethodImpl(Lanes.Hot)]
    public override ColumnProfile Answer(DesignMatrix matrix, long candidate, TermReader reader)
    {
        int column = matrix.Terms[(int)candidate].Column;
        if (reader.Compact.TryTally(matrix, column, out var tally, out var large) && AreOrdinary(large))
            return new ColumnProfile(tally.Median, tally.Missing, tally.FirstMissing, -1, tally.IsConstant);

        var cells = reader.Raw(matrix, candidate);
        int levels = (int)levelCounts[(int)candidate];
        if (levels < 0)
        {
            return Numeric(cells, reader, needsMedian: false) with
            {
                CouldIdentify = SeemsWhole(cells),
                MissingCode = MissingCodes.Find(cells),
            };
        }

        var counts = reader.Small(levels + 1);
        CountLevels(cells, counts);
        int commonest = 0;
        for (int level = 1; level <= levels; level++)
        {
            if (counts[level] > counts[commonest]) commonest = level;
        }

        int firstMissing = counts[levels] > 0 ? cells.IndexOf(double.NaN) : -1;
        return new ColumnProfile(commonest, (int)counts[levels], firstMissing, -1, counts[commonest] == cells.Length)
        {
            CouldIdentify = levels >= FewestSubjects,
        };
    }

    /// <summary>Whether no cell is too large, or could be a code for a missing one.</summary>
    [MethodImpl(Lanes.Hot)]
    private static bool AreOrdinary(ReadOnlySpan<double> cells)
    {
        foreach (double cell in cells)
        {
            if (Math.Abs(cell) > Limits.Magnitude) return false;
        }

        return MissingCodes.CodesAmong(cells) == 0;
    }

    private static bool SeemsWhole(ReadOnlySpan<double> cells)
    {
        double least = double.NaN, most = double.NaN;
        for (int i = 0; i < SampledCells; i++)
        {
            // The steps are uneven, so that they do not keep time with a repeating order of subjects.
            double cell = cells[(int)((long)i * i * cells.Length / (SampledCells * SampledCells))];
            if (!double.IsNaN(cell) && !double.IsInteger(cell)) return false;
            least = double.MinNumber(least, cell);
            most = double.MaxNumber(most, cell);
        }

        return most - least >= FewestSubjects / 2;
    }
}
