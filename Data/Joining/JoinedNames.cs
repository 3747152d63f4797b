namespace OrleansVif.Data.Joining;

/// <summary>
/// What the columns of a joined table are called. One with no name of its own is <c>joined column 1</c>, since the
/// main file may have a <c>column 1</c> too.
/// </summary>
internal static class JoinedNames
{
    private const string Unnamed = "column ", Joined = "joined ";

    /// <summary>The name that the user sees.</summary>
    public static string Outer(string name) => IsNumbered(name) ? Joined + name : name;

    /// <summary>The name that the table's reader knows, or null if the name can only be one of the main file.</summary>
    public static string? Inner(string name)
    {
        if (IsNumbered(name)) return null;
        bool isRenamed = name.StartsWith(Joined, StringComparison.Ordinal) && IsNumbered(name.AsSpan(Joined.Length));
        return isRenamed ? name[Joined.Length..] : name;
    }

    public static string OfField(int field) => $"{Unnamed}{field + 1}";

    private static bool IsNumbered(ReadOnlySpan<char> name) =>
        name.Length > Unnamed.Length
        && name.StartsWith(Unnamed)
        && !name[Unnamed.Length..].ContainsAnyExceptInRange('0', '9');
}
