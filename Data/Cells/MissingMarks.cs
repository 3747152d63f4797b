namespace OrleansVif.Data.Cells;

/// <summary>What marks a missing cell: words in any letter case, and numbers such as −999 in any spelling.</summary>
internal sealed class MissingMarks
{
    private static readonly string[] Usual = ["NA", "N/A", "NaN", "?", "null", "#N/A"];

    private readonly string[] _words;
    private readonly double[] _numbers;

    /// <param name="given">The user's marks, or null for the usual ones.</param>
    /// <param name="levels">Words that are known to be levels, and so mark nothing.</param>
    public MissingMarks(IReadOnlyList<string>? given, IReadOnlyList<string>? levels = null)
    {
        IEnumerable<string> marks = given ?? Usual;
        if (levels is not null) marks = marks.Except(levels, StringComparer.OrdinalIgnoreCase);
        _words = [.. marks];
        _numbers = given is null ? [] : NumbersAmong(_words);
    }

    public bool Has(ReadOnlySpan<char> text)
    {
        foreach (string word in _words)
        {
            if (text.Equals(word, StringComparison.OrdinalIgnoreCase)) return true;
        }

        return false;
    }

    public double OrMissing(double number) =>
        _numbers.Length > 0 && _numbers.AsSpan().Contains(number) ? double.NaN : number;

    public void Apply(Span<double> numbers)
    {
        foreach (double mark in _numbers) numbers.Replace(mark, double.NaN);
    }

    private static double[] NumbersAmong(string[] words)
    {
        List<double> numbers = [];
        foreach (string word in words)
        {
            if (word.Length == 0) continue;
            if (NumberFormat.Plain.TryParse(word, out double number) && !double.IsNaN(number)) numbers.Add(number);
        }

        return [.. numbers];
    }
}
