namespace OrleansVif.Data.Reading;

/// <summary>Recognises the row index that a program saved with its table.</summary>
internal static class RowIndexes
{
    /// <summary>Whether a name is one that pandas, Dask or readr gives to nothing but an index.</summary>
    public static bool IsIndexName(string name) =>
        name is "Unnamed: 0" or "...1" or "__null_dask_index__" or "__index__"
        || name.StartsWith("Unnamed: 0.", StringComparison.Ordinal)
        || name.StartsWith("__index_level_", StringComparison.Ordinal);

    /// <summary>Whether a column has a name that programs give to an index, and people to other things.</summary>
    public static bool CouldBeIndex(string name, int field, int fields)
    {
        const int First = 3;
        if (name is "X" or "X.1" or "X.2" or "_c0" or "#" or "Obs" || name.StartsWith("...", StringComparison.Ordinal))
            return field < First && fields > First;
        return name is "index" or "level_0" or "rownames" or "row.names" or "Row.names" or "row_names" or "rowname"
            or "rowid" or "row_nr" or "row_number" or "_N_";
    }

    /// <summary>Whether some cells number their rows from 0 or 1, in any order.</summary>
    public static bool NumbersRows(double[] cells)
    {
        Array.Sort(cells);
        return cells.Length > 0 && cells[0] is 0 or 1 && cells.Index().All(cell => cell.Item == cells[0] + cell.Index);
    }
}
