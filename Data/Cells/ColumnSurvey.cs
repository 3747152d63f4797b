using System.Text.RegularExpressions;

namespace OrleansVif.Data.Cells;

/// <summary>Counts what one column holds, and decides from that whether it is numeric, categorical, skipped or wrong.</summary>
internal sealed partial class ColumnSurvey(string name, CellParser parser, ReadContext context)
{
    /// <summary>A column with no more levels than this is never taken for identifiers.</summary>
    private const int FewLevels = 20;

    /// <summary>Words such as "none" or "4+" may stand among this many figures in a column of levels.</summary>
    private const int FewFigures = 6;

    private const int WellFilled = 10;

    private List<Tally>? _words;
    private long _missing;

    public CellParser Parser => parser;

    private long WordCount => _words?.Sum(word => word.Count) ?? 0;

    private IEnumerable<Word> Words => parser.Words.Select((text, i) => new Word(text, i < _words!.Count ? _words[i] : new Tally()));

    public static InputException NotANumber(ReadContext context, long row, string column, string word, string further)
    {
        string remedy = NumberFormat.Resembles(word)
            ? "Remove units and signs such as % or $, or name the decimal mark with --decimal"
            : "Correct it, or add it to --na if it means missing";
        return context.Error(row, column, $"{Wording.Quote(word)} is not a number, but the column holds numbers. {remedy}.{further}");
    }

    /// <summary>Counts a cell that is NaN. Call it from one thread, in row order.</summary>
    public void Count(double cell, long row)
    {
        int word = Cell.WordOf(cell);
        if (word < 0)
        {
            _missing++;
            return;
        }

        _words ??= [];
        while (_words.Count <= word) _words.Add(new Tally());
        if (_words[word].Count++ == 0) _words[word].FirstRow = row;
    }

    public bool IsEmpty(long rows) => _missing == rows;

    /// <summary>Whether the column is mostly words, with some numbers whose spelling was not kept. It must be read again as text.</summary>
    public bool NeedsRereading(long rows) => rows - _missing - WordCount is > 0 and long numbers && numbers < WordCount;

    public ColumnVerdict Conclude(long rows)
    {
        try
        {
            return Judge(rows);
        }
        catch (InputException e) when (context.IsInspection)
        {
            return new ColumnVerdict(name, SkipReason: ColumnVerdict.Error + e.Message);
        }
    }

    private ColumnVerdict Judge(long rows)
    {
        bool declared = !parser.ReadsNumbers && context.Options.Categorical.Contains(name);
        long words = WordCount;
        if (words == 0) return new ColumnVerdict(name, declared ? [] : null, declared ? [] : null);
        if (words < rows - _missing) throw Stray(_ => true);

        bool overflows = _words!.Count > CellParser.Overflow;
        if (declared)
        {
            return overflows
                ? throw context.Error($"column {Wording.Quote(name)} has more than {Wording.Number(Limits.Levels)} levels, which is the limit. Group them, or --exclude it.")
                : AsLevels();
        }

        int distinct = parser.Words.Count;
        if (2 * parser.Words.Count(DateOrTime().IsMatch) > distinct) return new ColumnVerdict(name, SkipReason: ColumnVerdict.Dates);

        // Text that is nearly all figures is a numeric column gone wrong, not a set of levels.
        int figures = parser.Words.Count(NumberFormat.Resembles);
        if (2 * figures > distinct && (figures > FewFigures || figures == distinct)) throw Stray(word => !NumberFormat.Plain.TryParse(word, out _));
        return overflows || (distinct > FewLevels && 2L * distinct > words) || (distinct == words && distinct > 4)
            ? new ColumnVerdict(name, SkipReason: ColumnVerdict.Identifiers)
            : AsLevels();
    }

    [GeneratedRegex(
        @"^([0-9]{1,4}(?<mark>[-/.])[0-9]{1,2}\k<mark>[0-9]{1,4}|[0-9]{1,2}[- ]\p{L}{3,9}\.?[- ][0-9]{2,4}|\p{L}{3,9}\.? [0-9]{1,2}, [0-9]{4}|[0-9]{1,2}:[0-9]{2}(:[0-9.]+)?)([T ][0-9:.+\-Z APMapmUTC]*)?$")]
    private static partial Regex DateOrTime();

    private InputException Stray(Func<string, bool> isCulprit)
    {
        var stray = Words.OrderBy(word => !isCulprit(word.Text)).ThenBy(word => word.Tally.FirstRow).First();
        return NotANumber(context, stray.Tally.FirstRow, name, stray.Text, " If the values are levels, use --categorical.");
    }

    /// <summary>Spellings that differ only by case become one level, spelt as the most frequent of them.</summary>
    private ColumnVerdict AsLevels()
    {
        var comparer = context.Options.CaseSensitive ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;
        var spelling = Words.OrderByDescending(word => word.Tally.Count).ThenBy(word => word.Text, StringComparer.Ordinal)
            .Select(word => word.Text).Distinct(comparer).ToDictionary(word => word, comparer);
        string[] levels = [.. spelling.Values.Order(StringComparer.Ordinal)];
        List<string> warnings = [];
        if (parser.Words.Where(word => spelling[word] != word).Min(StringComparer.Ordinal) is { } merged)
            warnings.Add($"Column {Wording.Quote(name)} has levels that differ only by case, and they were merged: {Wording.Quote(merged)} counts as {Wording.Quote(spelling[merged])}. --case-sensitive keeps them apart.");

        // One odd cell among a few well-filled levels is more often a typo, or a row of totals, than a level.
        var lone = Words.GroupBy(word => spelling[word.Text], word => word.Tally).Where(level => level.Sum(word => word.Count) == 1).ToList();
        if (lone.Count > 0 && levels.Length <= FewLevels && WordCount >= WellFilled * levels.Length && lone.MinBy(level => level.First().FirstRow) is { } first)
            warnings.Add($"Column {Wording.Quote(name)} has a level that only row {first.First().FirstRow} has: {Wording.Quote(first.Key)}. Check that it is no typo, and no row of totals.");
        return new ColumnVerdict(name, levels, [.. parser.Words.Select(word => Array.BinarySearch(levels, spelling[word], StringComparer.Ordinal))])
        {
            Warnings = [.. warnings],
        };
    }

    private sealed record Word(string Text, Tally Tally);

    private sealed class Tally
    {
        public long Count { get; set; }

        public long FirstRow { get; set; } = long.MaxValue;
    }
}
