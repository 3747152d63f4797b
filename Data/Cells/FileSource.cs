namespace OrleansVif.Data.Cells;

/// <summary>What all file formats share: the columns that follow from the verdicts, and the warnings about them.</summary>
internal abstract class FileSource(ReadContext reading) : ColumnSource
{
    private const int MostDoubts = 10;

    private readonly List<ColumnInfo> _columns = [];
    private readonly List<string> _warnings = [];
    private readonly Dictionary<string, string> _skipped = [];
    private readonly List<Origin> _origins = [];

    public override string Name => reading.Name;

    public override IReadOnlyList<string>? MissingWords => reading.Options.MissingWords;

    public override IReadOnlyList<ColumnInfo> Columns => _columns;

    public override IReadOnlyList<string> Warnings => _warnings;

    public override IReadOnlyDictionary<string, string> Skipped => _skipped;

    /// <summary>Refuses too many columns, duplicate names, and options that name no column.</summary>
    public static void CheckNames(IReadOnlyList<string> names, ReadContext context)
    {
        if (names.Count > Limits.Columns)
            throw context.Error($"it has {Wording.Count(names.Count, "column")}, and the limit is {Wording.Number(Limits.Columns)}. Split the file.");

        Dictionary<string, int> seen = new(names.Count);
        foreach (var (index, name) in names.Index())
        {
            if (!seen.TryAdd(name, index))
                throw context.Error($"columns {seen[name] + 1} and {index + 1} are both named {Wording.Quote(name)}. Rename one.");
        }

        foreach (var (flag, wanted) in new[] { ("--categorical", context.Options.Categorical), ("--exclude", context.Options.Exclude) })
        {
            if (wanted.FirstOrDefault(name => !seen.ContainsKey(name)) is { } unknown) throw NoSuchColumn(context.Name, unknown, flag, names);
        }
    }

    public sealed override ReadOnlySpan<double> Read(int column, Span<double> buffer)
    {
        var (field, levelOfWord) = _origins[column];
        buffer = buffer[..RowCount];
        ReadField(field, buffer);
        if (levelOfWord is not null) Cell.ToLevels(buffer, levelOfWord);
        return buffer;
    }

    /// <summary>Reads one field of the file as cells, in the form of <see cref="Cell"/>.</summary>
    protected abstract void ReadField(int field, Span<double> cells);

    /// <summary>Takes the verdict on every field. Null leaves a field out without a word.</summary>
    protected void Describe(IReadOnlyList<ColumnVerdict?> verdicts, IEnumerable<string> warnings)
    {
        _warnings.AddRange(warnings);
        foreach (var (field, verdict) in verdicts.Index())
        {
            if (verdict is null) continue;
            if (verdict.SkipReason is not null)
            {
                _skipped[verdict.Name] = verdict.SkipReason;
                continue;
            }

            _columns.Add(new ColumnInfo(verdict.Name, verdict.Levels));
            _origins.Add(new Origin(field, verdict.LevelOfWord));
        }

        string[] doubts = [.. verdicts.SelectMany(verdict => verdict?.Warnings ?? [])];
        _warnings.AddRange(doubts.Take(MostDoubts));
        if (doubts.Length > MostDoubts) _warnings.Add($"There are {Wording.Number(doubts.Length - MostDoubts)} more such warnings about levels. inspect shows the levels of each column.");
        foreach (var group in _skipped.Where(column => column.Value != ColumnVerdict.Excluded && !column.Value.StartsWith(ColumnVerdict.Error, StringComparison.Ordinal)).GroupBy(column => column.Value, column => column.Key))
        {
            string remedy = group.Key is ColumnVerdict.Identifiers ? " --categorical makes levels of it instead. Identifiers that are numbers count as measurements unless you --exclude them." : "";
            _warnings.Add($"Skipped {Wording.List([.. group])}, because {(group.Count() > 1 ? "for each " : "")}{group.Key}.{remedy}");
        }
    }

    private sealed record Origin(int Field, int[]? LevelOfWord);
}
