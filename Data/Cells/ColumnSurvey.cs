using System.Text.RegularExpressions;

namespace OrleansVif.Data.Cells;

/// <summary>
/// Counts what one column holds, and decides from that whether it is numeric, categorical, skipped or wrong.
/// </summary>
internal sealed partial class ColumnSurvey(string name, CellParser parser, ReadContext context)
{
    /// <summary>A column with no more levels than this is never taken for identifiers.</summary>
    private const int FewLevels = 20;

    /// <summary>Words such as "none" or "4+" may stand among this many figures in a column of levels.</summary>
    private const int FewFigures = 6;

    /// <summary>Levels are well filled when they have this many cells each, on average.</summary>
    private const int WellFilled = 10;

    /// <summary>A column in which no word repeats holds identifiers, unless it has no more words than this.</summary>
    private const int FewCells = 4;

    private List<Tally>? _words;
    private long _missing;

    public CellParser Parser => parser;

    private long WordCount => _words?.Sum(word => word.Count) ?? 0;

    private IEnumerable<Word> Words =>
        parser.Words.Select((text, i) => new Word(text, i < _words!.Count ? _words[i] : new Tally()));

    public static InputException NotANumber(ReadContext context, long row, string column, string word, string further)
    {
        string remedy = NumberFormat.Resembles(word)
            ? "Remove units and signs such as % or $, or name the decimal mark with --decimal"
            : "Correct it, or add it to --na if it means missing";
        string problem = $"{Wording.Quote(word)} is not a number, but the column holds numbers.";
        return context.Error(row, column, $"{problem} {remedy}.{further}");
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
        var tally = _words[word];
        if (tally.Count == 0) tally.FirstRow = row;
        tally.Count++;
    }

    public bool IsEmpty(long rows) => _missing == rows;

    /// <summary>
    /// Whether the column is mostly words, with some numbers whose spelling was not kept. It must then be read again,
    /// as text.
    /// </summary>
    public bool NeedsRereading(long rows)
    {
        long words = WordCount;
        long numbers = rows - _missing - words;
        return numbers > 0 && numbers < words;
    }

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

    [GeneratedRegex(
        @"^([0-9]{1,4}(?<mark>[-/.])[0-9]{1,2}\k<mark>[0-9]{1,4}"
        + @"|[0-9]{1,2}[- ]\p{L}{3,9}\.?[- ][0-9]{2,4}"
        + @"|\p{L}{3,9}\.? [0-9]{1,2}, [0-9]{4}"
        + @"|[0-9]{1,2}:[0-9]{2}(:[0-9.]+)?)"
        + @"([T ][0-9:.+\-Z APMapmUTC]*)?$")]
    private static partial Regex DateOrTime();

    private ColumnVerdict Judge(long rows)
    {
        bool isDeclared = !parser.ReadsNumbers && context.Options.Categorical.Contains(name);
        long words = WordCount;
        if (words == 0) return isDeclared ? new ColumnVerdict(name, [], []) : new ColumnVerdict(name);
        if (words < rows - _missing) throw StrayWord(_ => true);

        bool overflows = _words!.Count > CellParser.Overflow;
        if (isDeclared && overflows) throw TooManyLevels();
        if (isDeclared) return AsLevels();

        int distinct = parser.Words.Count;
        int dates = parser.Words.Count(DateOrTime().IsMatch);
        if (2 * dates > distinct) return new ColumnVerdict(name, SkipReason: ColumnVerdict.Dates);

        // Text that is nearly all figures is a numeric column gone wrong, not a set of levels.
        int figures = parser.Words.Count(NumberFormat.Resembles);
        if (2 * figures > distinct && (figures > FewFigures || figures == distinct))
            throw StrayWord(word => !NumberFormat.Plain.TryParse(word, out _));

        bool isMostlyUnique = distinct > FewLevels && 2L * distinct > words;
        bool isAllUnique = distinct == words && distinct > FewCells;
        bool holdsIdentifiers = overflows || isMostlyUnique || isAllUnique;
        if (!holdsIdentifiers) return AsLevels();

        // Which words came before an overflow depends on the threads, so such a column is of no further use.
        return new ColumnVerdict(name, SkipReason: ColumnVerdict.Identifiers)
        {
            SetAsideWith = overflows || isAllUnique ? null : parser,
        };
    }

    private InputException TooManyLevels() => context.Error(
        $"column {Wording.Quote(name)} has more than {Wording.Number(Limits.Levels)} levels, which is the limit. "
        + "Group them, or --exclude it.");

    /// <summary>Names the first word that is a culprit or, if none is, the first word.</summary>
    private InputException StrayWord(Func<string, bool> isCulprit)
    {
        var stray = Words.OrderBy(word => !isCulprit(word.Text)).ThenBy(word => word.Tally.FirstRow).First();
        const string Further = " If the values are levels, use --categorical.";
        return NotANumber(context, stray.Tally.FirstRow, name, stray.Text, Further);
    }

    /// <summary>Spellings that differ only by case become one level, spelt as the most frequent of them.</summary>
    private ColumnVerdict AsLevels()
    {
        var comparer = context.Options.CaseSensitive ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;
        var spelling = Words
            .OrderByDescending(word => word.Tally.Count)
            .ThenBy(word => word.Text, StringComparer.Ordinal)
            .Select(word => word.Text)
            .Distinct(comparer)
            .ToDictionary(word => word, comparer);
        string[] levels = [.. spelling.Values.Order(StringComparer.Ordinal)];
        int[] levelOfWord =
            [.. parser.Words.Select(word => Array.BinarySearch(levels, spelling[word], StringComparer.Ordinal))];

        return new ColumnVerdict(name, levels, levelOfWord)
        {
            MergeWarning = MergedLevelsWarning(spelling),
            LoneLevel = FindLoneLevel(spelling),
        };
    }

    private string? MergedLevelsWarning(Dictionary<string, string> spelling)
    {
        string? merged = parser.Words.Where(word => spelling[word] != word).Min(StringComparer.Ordinal);
        if (merged is null) return null;
        return $"Column {Wording.Quote(name)} has levels that differ only by case, and they were merged: "
            + $"{Wording.Quote(merged)} counts as {Wording.Quote(spelling[merged])}. "
            + "--case-sensitive keeps them apart.";
    }

    /// <summary>One odd cell among a few well-filled levels is more often a typo, or a row of totals.</summary>
    private LoneLevel? FindLoneLevel(Dictionary<string, string> spelling)
    {
        int levels = spelling.Count;
        if (levels > FewLevels || WordCount < WellFilled * levels) return null;
        var lone = Words
            .GroupBy(word => spelling[word.Text], word => word.Tally)
            .Where(level => level.Sum(tally => tally.Count) == 1)
            .ToList();
        if (lone.Count == 0) return null;

        var first = lone.MinBy(level => level.First().FirstRow)!;
        return new LoneLevel(first.Key, first.First().FirstRow);
    }

    private sealed record Word(string Text, Tally Tally);

    private sealed class Tally
    {
        public long Count { get; set; }

        public long FirstRow { get; set; } = long.MaxValue;
    }
}
