namespace OrleansVif.Data.Joining;

/// <summary>Which rows of two files belong together.</summary>
/// <param name="Places">For each row of the main file, that of the joined table, or −1.</param>
/// <param name="Warnings">What they say of the rows with no match.</param>
internal sealed record RowMatch(int[] Places, IReadOnlyList<string> Warnings)
{
    public static RowMatch ById(RowIds main, RowIds table)
    {
        main.Index();
        var rowOf = table.Index();
        int[] places = new int[main.Keys.Count];
        bool[] isUsed = new bool[table.Keys.Count];
        for (int row = 0; row < places.Length; row++)
        {
            places[row] = rowOf.GetValueOrDefault(main.Keys[row], -1);
            if (places[row] >= 0) isUsed[places[row]] = true;
        }

        int unmatched = places.AsSpan().Count(-1), unused = isUsed.AsSpan().Count(false);
        if (unmatched == places.Length && unmatched > 0) throw NoMatch(main, table);
        List<string> warnings = [];
        if (unmatched > 0)
        {
            warnings.Add(
                $"{table.Name} has no match for {Wording.Count(unmatched, "row")} of {main.Name}, where its columns "
                + $"count as missing. The first is {main.Describe(Array.IndexOf(places, -1))}.");
        }

        if (unused > 0)
        {
            warnings.Add(
                $"Left out {Wording.Count(unused, "row")} of {table.Name} with no match in {main.Name}. "
                + $"The first is {table.Describe(Array.IndexOf(isUsed, false))}.");
        }

        return new RowMatch(places, warnings);
    }

    /// <summary>Pairs rows by their order. Only a file with a header could have had ids, and gets a warning.</summary>
    public static RowMatch ByOrder(JoinSide main, JoinSide table, int rows)
    {
        string warning = $"The rows of {table.Context.Name} were joined in their order. If they have ids, give --id.";
        bool mayHaveIds = main.Format.HasHeader && !main.Context.Options.NoHeader;
        return new RowMatch([.. Enumerable.Range(0, rows)], mayHaveIds ? [warning] : []);
    }

    public static InputException UnequalRows(string main, long mainRows, string table, long tableRows) => new(
        $"{main} has {Wording.Count(mainRows, "row")}, and {table} has {Wording.Number(tableRows)}. Without --id, "
        + "rows are joined in their order. Name an id column, or give both files the same rows. Blank lines are none.");

    private static InputException NoMatch(RowIds main, RowIds table)
    {
        string other = table.Keys.Count == 0 ? "no rows" : table.Describe(0);
        return new InputException(
            $"No id of {main.Name} is in {table.Name}. The one starts with {main.Describe(0)}, and the other has "
            + $"{other}. Ids must be spelt alike, with the same case and leading zeros. Check them, and --id.");
    }
}
