using OrleansVif.Kernels;

namespace OrleansVif.Robust;

/// <summary>Which rows belong together. Subjects are numbered from 0, in the order of their first rows.</summary>
/// <param name="Codes">The subject of each row.</param>
/// <param name="Count">The number of subjects.</param>
internal sealed record Subjects(Vec Codes, int Count)
{
    /// <summary>Groups rows by their identifiers. A row whose identifier is NaN is a subject of its own.</summary>
    public static Subjects Of(ReadOnlySpan<double> identifiers)
    {
        var codes = new Vec(identifiers.Length);
        Dictionary<double, int> known = [];
        int count = 0;
        for (int i = 0; i < identifiers.Length; i++)
        {
            int code = known.GetValueOrDefault(identifiers[i], count);
            codes[i] = code;
            if (code < count) continue;
            if (!double.IsNaN(identifiers[i])) known[identifiers[i]] = code;
            count++;
        }

        return new Subjects(codes, count);
    }

    /// <summary>
    /// A random place for each row. The rows of a subject share theirs, and places run from 0 without gaps.
    /// </summary>
    public static int[] Places(Subjects? subjects, int rows, SeededRandom random)
    {
        if (subjects is null) return random.Permutation(rows);
        int[] places = random.Permutation(subjects.Count);
        return [.. Enumerable.Range(0, rows).Select(row => places[(int)subjects.Codes[row]])];
    }

    /// <summary>
    /// Such places, with those of the events first, so that folds which are dealt in turn get their share of them. A
    /// subject counts as an event if any of its rows is one.
    /// </summary>
    public static int[] Places(Subjects? subjects, int rows, SeededRandom random, Vec? events)
    {
        int[] places = Places(subjects, rows, random);
        if (events is null) return places;
        bool[] isEvent = new bool[subjects?.Count ?? rows];
        for (int row = 0; row < rows; row++) isEvent[places[row]] |= events[row] > 0;
        int[] ranks = new int[isEvent.Length];
        int nextEvent = 0, nextOther = isEvent.AsSpan().Count(true);
        for (int place = 0; place < ranks.Length; place++) ranks[place] = isEvent[place] ? nextEvent++ : nextOther++;
        return Array.ConvertAll(places, place => ranks[place]);
    }

    /// <summary>Adds the value of each row to the sum of its subject.</summary>
    public void Add(ReadOnlySpan<double> values, Span<double> sums)
    {
        ReadOnlySpan<double> codes = Codes;
        for (int i = 0; i < values.Length; i++) sums[(int)codes[i]] += values[i];
    }

    /// <summary>The sum of each subject's values.</summary>
    public Vec Sums(ReadOnlySpan<double> values)
    {
        var sums = Vec.Filled(Count, 0);
        Add(values, sums);
        return sums;
    }

    /// <summary>The rows of each subject.</summary>
    public int[][] Rows()
    {
        int[] sizes = new int[Count];
        foreach (double code in Codes.Span) sizes[(int)code]++;
        int[][] rows = Array.ConvertAll(sizes, size => new int[size]);
        for (int row = Codes.Length - 1; row >= 0; row--)
        {
            int code = (int)Codes[row];
            sizes[code]--;
            rows[code][sizes[code]] = row;
        }

        return rows;
    }
}
