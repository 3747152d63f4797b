using System.Text.RegularExpressions;
using OrleansVif.Columns;

namespace OrleansVif.Data.Cells;

/// <summary>What marks a missing cell: words in any letter case, and numbers such as −999 in any spelling.</summary>
internal sealed partial class MissingMarks
{
    public static readonly string[] Usual = ["NA", "N/A", "NaN", "?", "null", "#N/A"];

    private readonly string[] _words;
    private readonly double[] _numbers;
    private readonly bool _areUsual;

    /// <param name="given">The user's marks, or null for the usual ones.</param>
    /// <param name="levels">Words that are known to be levels, and so mark nothing.</param>
    public MissingMarks(IReadOnlyList<string>? given, IReadOnlyList<string>? levels = null)
    {
        IEnumerable<string> marks = given ?? Usual;
        var known = levels?.Where(level => !Spelling.IsNameOrMissing(level));
        if (known is not null) marks = marks.Except(known, StringComparer.OrdinalIgnoreCase);
        _areUsual = given is null;
        _words = [.. marks];
        _numbers = given is null ? [] : NumbersAmong(_words);
        HasNA = Has("NA");
    }

    /// <summary>Whether R's mark is one. It is common enough to be looked for before any other word.</summary>
    public bool HasNA { get; }

    public bool HasNumbers => _numbers.Length > 0;

    /// <summary>Whether a word is what a spreadsheet shows for a formula that failed, in any language.</summary>
    public static bool IsErrorValue(string word) => word is ['#' or 'E', _, _, ..] && ErrorValue().IsMatch(word);

    /// <summary>Whether a word that may be a level can only mean a missing cell in a column of numbers.</summary>
    public static bool IsMissingAmongNumbers(string word) =>
        Usual.Contains(word, StringComparer.OrdinalIgnoreCase) || IsErrorValue(word);

    /// <summary>Whether a word marks a missing cell in any column.</summary>
    public bool Has(ReadOnlySpan<char> text)
    {
        if (_areUsual && Spelling.IsNameOrMissing(text)) return false;
        foreach (string word in _words)
        {
            if (text.Equals(word, StringComparison.OrdinalIgnoreCase)) return true;
        }

        return false;
    }

    public double OrMissing(double number) =>
        _numbers.Length > 0 && _numbers.AsSpan().Contains(number) ? double.NaN : number;

    /// <summary>Marks stored numbers. A float of 32 or 16 bits holds a mark such as −999.9 only as it rounds.</summary>
    public void Apply(Span<double> numbers, int floatBits = 64)
    {
        foreach (double mark in _numbers)
        {
            double stored = floatBits switch { 16 => (double)(Half)mark, 32 => (float)mark, _ => mark };
            numbers.Replace(stored, double.NaN);
        }
    }

    [GeneratedRegex(@"^(#[¡¿]?\p{Lu}[\p{Lu}/0_. ]+[!?]|#NV|#N/[DB]|#Н/Д|#GETTING_DATA|Err:[0-9]{3})$")]
    private static partial Regex ErrorValue();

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
