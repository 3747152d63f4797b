using OrleansVif.Columns;

namespace OrleansVif.Planning;

/// <summary>Finds the candidates that <c>--keep</c> names: a column, one of its levels, or a product.</summary>
internal static class KeptTerms
{
    public static IReadOnlyList<long> Resolve(Design design, SelectionOptions options, List<string> warnings)
    {
        if (options.Keep.Count == 0) return [];
        string[] names = [.. Enumerable.Range(0, design.Matrix.Terms.Length).Select(term => design.NameOf(term))];
        List<long> kept = [];
        foreach (string name in options.Keep)
        {
            int column = design.Source.IndexOf(name);
            if (name == options.Response || name == options.Subject || options.Exclude.Contains(name))
            {
                throw new InputException(
                    $"--keep names {Wording.Quote(name)}, which is the response or the subject, or is excluded. "
                    + "Remove it from one of the options.");
            }

            var all = Enumerable.Range(0, names.Length);
            string term = Respell(design, names, name);
            long[] terms = [.. all.Where(j => names[j] == term || design.Matrix.Terms[j].Column == column)];
            if (terms.Length > 0) kept.AddRange(terms);
            else if (column >= 0)
                warnings.Add($"Column {Wording.Quote(name)} gives no term, so --keep cannot keep it.");
            else kept.Add(Product(design, names, name));
        }

        return [.. kept.Distinct()];
    }

    /// <summary>Whether <c>--keep</c> names a column, one of its levels, or a product with either.</summary>
    public static bool Mentions(SelectionOptions options, ColumnInfo column) =>
        options.Keep.Any(name => name == column.Name || name.Split(':', '=').Contains(column.Name));

    /// <summary>The term for a level as its file spells it: code=2 for code=2.0, and flag for flag=TRUE.</summary>
    private static string Respell(Design design, string[] names, string name)
    {
        if (names.Contains(name) || name.Split('=', 2) is not [var columnName, var level]) return name;
        int column = design.Source.IndexOf(columnName);
        if (column < 0) return name;
        var (known, levels) = design.Source.Columns[column];
        if (levels is null) return Spelling.Truth(level) is null ? name : known;
        return $"{known}={new LevelMatcher(levels).Find(level) ?? level}";
    }

    private static long Product(Design design, string[] names, string name)
    {
        for (int colon = name.IndexOf(':'); colon >= 0; colon = name.IndexOf(':', colon + 1))
        {
            int a = Array.IndexOf(names, Respell(design, names, name[..colon]));
            int b = Array.IndexOf(names, Respell(design, names, name[(colon + 1)..]));
            if (a < 0 || b < 0 || a == b) continue;
            return design.Matrix.Interactions
                ? design.Matrix.Product(Math.Min(a, b), Math.Max(a, b))
                : throw new InputException($"--keep names the product {Wording.Quote(name)}. Add --interactions.");
        }

        string[] known = [.. design.Source.Columns.Select(column => column.Name).Union(names)];
        throw new InputException(
            $"{design.Source.Name} has no column or term {Wording.Quote(name)} (--keep). "
            + Wording.Suggest(name, known));
    }
}
