namespace OrleansVif.Data.Cells;

/// <summary>How a column is read.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Levels">Its levels, or null if it is numeric or skipped.</param>
/// <param name="LevelOfWord">For each of its words, the level.</param>
/// <param name="SkipReason">Why it is skipped, or null.</param>
internal sealed record ColumnVerdict(
    string Name, string[]? Levels = null, int[]? LevelOfWord = null, string? SkipReason = null)
{
    public const string Excluded = "--exclude names it";
    public const string Error = "error: ";
    public const string Unnamed = "it is an unnamed index";
    public const string Identifiers = "it holds identifiers or free text";
    public const string Dates = "it holds dates or times";

    /// <summary>The warning that some of its levels were merged, if they were.</summary>
    public string? MergeWarning { get; init; }

    /// <summary>Its first level that only one row has, where the others are well filled.</summary>
    public LoneLevel? LoneLevel { get; init; }

    /// <summary>For a skipped column that might name subjects, the parser of its cells.</summary>
    public CellParser? SetAsideWith { get; init; }
}

/// <summary>A level, and the only row that has it.</summary>
internal sealed record LoneLevel(string Level, long Row);
