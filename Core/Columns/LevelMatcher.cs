namespace OrleansVif.Columns;

/// <summary>Finds a level among known ones: as it is spelt, in another letter case, or in another spelling.</summary>
internal sealed class LevelMatcher(IReadOnlyList<string> known)
{
    private readonly HashSet<string> _exact = [.. known];
    private HashSet<string>? _anyCase;
    private Dictionary<string, string>? _byMeaning;

    /// <summary>The known level, or null if there is none.</summary>
    public string? Find(string level)
    {
        if (_exact.Contains(level)) return level;
        _anyCase ??= new HashSet<string>(known, StringComparer.OrdinalIgnoreCase);
        if (_anyCase.TryGetValue(level, out string? found)) return found;

        _byMeaning ??= known
            .DistinctBy(Meaning, StringComparer.OrdinalIgnoreCase)
            .ToDictionary(Meaning, StringComparer.OrdinalIgnoreCase);
        return _byMeaning.GetValueOrDefault(Meaning(level));
    }

    private static string Meaning(string level) =>
        Spelling.Truth(level) is int truth ? Spelling.Of(truth) : Spelling.OfLevel(level.Trim());
}
