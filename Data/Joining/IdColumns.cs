using OrleansVif.Columns;

namespace OrleansVif.Data.Joining;

/// <summary>An id column, as each file of a join calls it.</summary>
internal sealed record IdPair(string InMain, string InTable);

/// <summary>Finds the columns on which two files are matched.</summary>
internal static class IdColumns
{
    /// <summary>The columns that <c>--id</c> names, or else those of a format. With none, rows go by order.</summary>
    public static IdPair[] Of(JoinSide main, JoinSide table, IReadOnlyList<string> given)
    {
        if (given.Count > 0) return [.. given.Select(id => Parse(id, main, table))];
        if (main.Format.Ids.Length > 0) return Usual(main, table);
        if (table.Format.Ids.Length == 0 || !main.Format.HasHeader) return [];
        return [.. Usual(table, main).Select(pair => new IdPair(pair.InTable, pair.InMain))];
    }

    /// <summary>A name that is none of a format's own ids stands for the last of them, as for PLINK's IID.</summary>
    private static IdPair Parse(string id, JoinSide main, JoinSide table)
    {
        string[] names = table.Names.Contains(id) ? [id] : id.Split('=', 2, StringSplitOptions.TrimEntries);
        string inMain = names is [_] ? OwnName(main, id) : names[0];
        string inTable = names is [_] ? OwnName(table, id) : names[1];
        inTable = JoinedNames.Inner(inTable) ?? inTable;
        if (table.Names.Contains(inTable)) return new IdPair(inMain, inTable);
        throw ColumnSource.NoSuchColumn(table.Context.Name, inTable, "--id", table.Names);

        static string OwnName(JoinSide side, string name) =>
            side.Format.Ids is [.., var last] ids ? Find(ids, name) ?? last : name;
    }

    /// <summary>A format's own ids, as far as the other file has them. It must have the last.</summary>
    private static IdPair[] Usual(JoinSide owner, JoinSide other)
    {
        string[] ids = owner.Format.Ids;
        if (other.Context.Options.NoHeader && other.Names.Length > ids.Length)
            return [.. ids.Select((id, field) => new IdPair(id, JoinedNames.OfField(field)))];
        if (Find(other.Names, ids[^1]) is null)
        {
            throw other.Context.Error(
                $"it has no column {Wording.Quote(ids[^1])} to match with {owner.Context.Name}. Name its id column "
                + $"with --id, or say --no-header if its rows start with {string.Join(" and ", ids)}.");
        }

        var shared = ids.Where(id => Find(other.Names, id) is not null);
        return [.. shared.Select(id => new IdPair(id, Find(other.Names, id)!))];
    }

    private static string? Find(string[] names, string name) => names.Contains(name)
        ? name
        : Array.Find(names, other => other.Equals(name, StringComparison.OrdinalIgnoreCase));
}
