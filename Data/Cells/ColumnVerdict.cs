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

    /// <summary>What the user should know about its levels.</summary>
    public string[] Warnings { get; init; } = [];
}
