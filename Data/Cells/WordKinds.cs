using System.Text.RegularExpressions;

namespace OrleansVif.Data.Cells;

/// <summary>Recognises words that are no levels: dates, units, and the labels of a row of totals.</summary>
internal static partial class WordKinds
{
    private static readonly HashSet<string> Units = new(
        ("% ° °C °F ºC € £ kg g mg µg μg ug ng t lb lbs oz km m cm mm µm μm um nm mi ft in yd ha m2 m² m3 m³ cm2 cm² "
            + "l L ml mL µl µL dl dL cc s sec ms min h hr hrs d day days wk weeks mo months y yr yrs year years "
            + "Hz kHz MHz GHz mV mA kW kWh kJ kcal Pa kPa hPa MPa bar psi mmHg bpm rpm mph ppm ppb dB mol mmol mM "
            + "kB KB MB GB TB px USD EUR GBP").Split(' '),
        StringComparer.Ordinal);

    /// <summary>Whether most of a column's words are dates or times.</summary>
    public static bool AreDates(Word[] words)
    {
        int dates = words.Count(word => Date().IsMatch(word.Text));
        return 2 * dates > words.Length && !AreRatios(words);
    }

    /// <summary>Whether a word under a column's name is its unit, such as kg, m/s or (anything).</summary>
    public static bool IsUnit(string word) =>
        word is ['(', .., ')'] or ['[', .., ']'] or ['<', .., '>'] || word.Split('/').All(Units.Contains);

    /// <summary>The unit in a word such as "7 kg", "7kg" or "7 pieces", or null if it is no such word.</summary>
    public static string? UnitOf(string word, NumberFormat numbers)
    {
        if (word is not [(>= '0' and <= '9') or '-' or '−' or '+' or '.', ..]) return null;
        var match = Measure().Match(word);
        if (!match.Success || !numbers.TryParse(match.Groups["number"].ValueSpan, out _)) return null;
        string unit = match.Groups["unit"].Value;
        bool isSetOff = match.Groups["space"].Length > 0 && (unit.Length > 1 || Units.Contains(unit));
        return isSetOff || IsUnit(unit) ? unit : null;
    }

    /// <summary>The units of some words in ordinal order, or none unless every word has one.</summary>
    public static string[] UnitsOf(Word[] words, NumberFormat numbers)
    {
        SortedSet<string> units = new(StringComparer.Ordinal);
        foreach (var word in words)
        {
            if (UnitOf(word.Text, numbers) is not { } unit) return [];
            units.Add(unit);
        }

        return [.. units];
    }

    /// <summary>Whether a word labels a row of sums.</summary>
    public static bool IsTotal(string word) => word.Length >= 2 && Total().IsMatch(word);

    /// <summary>Whether a word labels a row of sums, means or other statistics of the rows above it.</summary>
    public static bool IsSummary(string word) => IsTotal(word) || Statistic().IsMatch(word);

    /// <summary>Dilutions such as 1:10 and 1:20 share a side, or are no time of day.</summary>
    private static bool AreRatios(Word[] words)
    {
        if (words.Length > LevelCoding.FewLevels || !words.All(word => Ratio().IsMatch(word.Text))) return false;
        string[][] sides = Array.ConvertAll(words, word => word.Text.Split(':'));
        return sides.All(pair => pair[0] == sides[0][0])
            || sides.Any(pair => pair[1] is not [<= '5', _])
            || (sides[0][1] is not ("00" or "30") && sides.All(pair => pair[1] == sides[0][1]));
    }

    [GeneratedRegex(
        @"^([0-9]{1,4}(?<mark>[-/.])[0-9]{1,2}\k<mark>[0-9]{1,4}"
        + @"|[0-9]{1,2}[- ]\p{L}{3,9}\.?[- ][0-9]{2,4}"
        + @"|\p{L}{3,9}\.? [0-9]{1,2}, [0-9]{4}"
        + @"|[0-9]{1,2}:[0-9]{2}(:[0-9.]+)?)"
        + @"([T ][0-9:.+\-Z APMapmUTC]*)?$")]
    private static partial Regex Date();

    [GeneratedRegex("^[1-9][0-9]*:[0-9]+$")]
    private static partial Regex Ratio();

    [GeneratedRegex(@"^(?<number>[-+−]?(?>[0-9.,]+))(?<space>\s*)(?<unit>[\p{L}°][\p{L}°/²³]{0,11}[23]?)$")]
    private static partial Regex Measure();

    [GeneratedRegex(
        @"^((grand |sub-? ?|column |overall )?totals?( \w+| \(.*\))?|sums?|summe|gesamt\w*|insgesamt|totaal|totale"
        + @"|totalt|somme|suma|soma|razem|итого|всего|合計|合计|总计|総計|합계|Σ):?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Total();

    [GeneratedRegex(
        @"^(means?|averages?|avg|median|sd|se|sem|std|st(d|andard)?\.? ?dev(iation)?|variance|min(imum)?|max(imum)?"
        + @"|count|all|overall|mittelwert|durchschnitt|moyenne|media|promedio|平均)[.:]?$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Statistic();
}
