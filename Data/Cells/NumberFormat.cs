using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using csFastFloat;

namespace OrleansVif.Data.Cells;

/// <summary>How a file writes numbers.</summary>
/// <param name="Mark">The decimal mark.</param>
/// <param name="IsCertain">
/// Whether the file or the user has settled the mark, so that the other one can only group thousands.
/// </param>
internal readonly partial record struct NumberFormat(char Mark, bool IsCertain)
{
    /// <summary>Whether the user named the mark.</summary>
    public bool IsGiven { get; init; }

    public static NumberFormat Plain => new('.', false);

    /// <summary>The format that the user named, or else the plain one.</summary>
    public static NumberFormat Given(ReadOptions options) =>
        options.DecimalMark is char mark ? new NumberFormat(mark, true) { IsGiven = true } : Plain;

    /// <summary>Decides the mark from some cells. A cell such as 1,234 or 1.234 is evidence for neither.</summary>
    public static NumberFormat Detect(IEnumerable<string> cells)
    {
        int points = 0, commas = 0;
        foreach (string cell in cells)
        {
            if (!cell.AsSpan().ContainsAny('.', ',') || IsAmbiguous(cell)) continue;
            if (new NumberFormat('.', true).TryParse(cell, out _)) points += cell.Contains('.') ? 1 : 0;
            else if (new NumberFormat(',', true).TryParse(cell, out _)) commas += cell.Contains(',') ? 1 : 0;
        }

        return new NumberFormat(commas > points ? ',' : '.', points + commas > 0);
    }

    /// <summary>Whether a cell such as 1.234 could have either a decimal mark or grouped thousands.</summary>
    public static bool IsAmbiguous(ReadOnlySpan<char> cell) => EitherWay().IsMatch(cell);

    /// <summary>Whether text that did not parse is still a number to a person, such as 12%, $5 or 1,5.</summary>
    public static bool Resembles(string word) => Decorated().IsMatch(word);

    /// <summary>Parses trimmed, non-empty text.</summary>
    public bool TryParse(ReadOnlySpan<char> text, out double value) =>
        TryParseUsual(text, out value) || TryParseUnusual(text, out value);

    /// <summary>Parses a number as programs write it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryParseUsual(ReadOnlySpan<char> text, out double value)
    {
        value = 0;
        return char.IsAsciiDigit(text[^1])
            && FastDoubleParser.TryParseDouble(text, out int used, out value, decimal_separator: Mark)
            && used == text.Length;
    }

    [GeneratedRegex(@"^[-+−]?[1-9][0-9]{0,2}[.,][0-9]{3}$")]
    private static partial Regex EitherWay();

    [GeneratedRegex(
        @"^[-+−]?[1-9][0-9]{0,2}(?<group>[., '’\u00A0\u202F])[0-9]{3}(\k<group>[0-9]{3})*([.,][0-9]*)?$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@"^[-+−(\s\p{Sc}']*[.,]?[0-9](?>[0-9.,'’\s]*)([eE][-+]?[0-9]+)?[-)%\s\p{Sc}]*$")]
    private static partial Regex Decorated();

    private static bool IsInfinity(ReadOnlySpan<char> word) =>
        word.Equals("inf", StringComparison.OrdinalIgnoreCase)
        || word.Equals("infinity", StringComparison.OrdinalIgnoreCase);

    /// <summary>Parses infinities, grouped thousands, and the brackets that accounts put around a loss.</summary>
    public bool TryParseUnusual(ReadOnlySpan<char> text, out double value)
    {
        if (text is ['(', (>= '0' and <= '9') or '.' or ',', .., ')'])
        {
            bool isNumber = TryParse(text[1..^1], out value);
            value = 0 - value;
            return isNumber;
        }

        value = text[0] is '-' or '−' ? double.NegativeInfinity : double.PositiveInfinity;
        var unsigned = text[0] is '-' or '−' or '+' ? text[1..] : text;
        if (IsInfinity(unsigned)) return true;
        if (unsigned.IsEmpty || !(char.IsAsciiDigit(unsigned[0]) || unsigned[0] == Mark)) return false;

        string plain = text.ToString();
        var grouped = Grouped().Match(plain);
        string separator = grouped.Success ? grouped.Groups["group"].Value : "";
        if (grouped.Success && separator[0] != Mark)
        {
            if (separator is "." or "," && !IsCertain) return false;
            plain = plain.Replace(separator, "", StringComparison.Ordinal);
        }

        char otherMark = Mark == '.' ? ',' : '.';
        if (plain.Contains(otherMark) || plain.Contains('\0')) return false;
        plain = plain.Replace('−', '-').Replace(Mark, '.');
        return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out value);
    }
}
