using OrleansVif.Data.Cells;

namespace OrleansVif.Data.Reading;

/// <summary>Reads the cells of a column from some row on. Any NaN is a missing cell.</summary>
internal delegate void CellReader(int column, int firstRow, Span<double> cells);

/// <summary>Finds rows of totals and means at the foot or the top of a table, by labels and arithmetic.</summary>
internal sealed class SummaryRows
{
    private const int FewestRows = 5, MostAtFoot = 6, MostColumns = 16, SampledRows = 256;

    /// <summary>A total may be rounded by this share of it.</summary>
    private const double Rounding = 0.005;

    /// <summary>A sum stands out from its column when it is this many times the largest cell.</summary>
    private const double Prominence = 2.1;

    private readonly ColumnSource _table;
    private readonly Dictionary<int, string> _labels = [];
    private readonly List<Digest> _columns = [];

    /// <summary>The first row, and then those at the foot.</summary>
    private readonly int[] _edge = [];

    /// <param name="table">Gives the number of rows, and their numbers in the file.</param>
    /// <param name="words">The words of its columns.</param>
    /// <param name="numeric">Its numeric columns.</param>
    /// <param name="read">Reads those.</param>
    public SummaryRows(ColumnSource table, Word[] words, int[] numeric, CellReader read)
    {
        _table = table;
        int rows = table.RowCount;
        if (rows < FewestRows) return;
        int atFoot = Math.Min(MostAtFoot, rows / 3);
        _edge = [0, .. Enumerable.Range(rows - atFoot, atFoot)];
        foreach (var word in words.Where(word => word.Count == 1))
        {
            int at = Array.FindIndex(_edge, row => table.RowNumber(row) == word.FirstRow);
            if (at >= 0 && WordKinds.IsSummary(word.Text)) _labels.TryAdd(_edge[at], word.Text);
        }

        if (numeric.Length > MostColumns) numeric = [.. numeric[..(MostColumns / 2)], .. numeric[^(MostColumns / 2)..]];
        bool isWorthAPass = _labels.Count > 0 || rows <= SampledRows || numeric.Any(j => HasProminentEdge(j, read));
        if (isWorthAPass)
        {
            double[] cells = new double[rows];
            _columns.AddRange(numeric.Select(column => DigestOf(column, cells, read)));
            Rows = Find();
        }

        if (Array.Exists(words, IsDoubtful)) Doubt = words.Where(IsDoubtful).MinBy(word => word.FirstRow);
    }

    /// <summary>The rows that summarise the others, by their indexes.</summary>
    public int[] Rows { get; } = [];

    /// <summary>Those rows in words, such as "row 122 ('Total')".</summary>
    public string Description => string.Join(" and ", Rows.Select(Describe));

    /// <summary>The warning about a row that is labelled as a total, but is not known to be one.</summary>
    public IEnumerable<string> Warnings => Doubt is null
        ? []
        : [$"Row {Doubt.FirstRow} is labelled {Wording.Quote(Doubt.Text)}, and counts as data. "
            + "Remove any rows of totals."];

    private Word? Doubt { get; }

    private string Describe(int row) => _labels.TryGetValue(row, out string? label)
        ? $"row {_table.RowNumber(row)} ({Wording.Quote(label)})"
        : $"row {_table.RowNumber(row)}";

    private bool IsDoubtful(Word word)
    {
        bool isRare = word.Count == 1 || word.Text.StartsWith("sub", StringComparison.OrdinalIgnoreCase);
        bool isLabel = word.Text.EndsWith(" total", StringComparison.OrdinalIgnoreCase)
            || (word.Text.Contains("total", StringComparison.OrdinalIgnoreCase) && WordKinds.IsTotal(word.Text))
            || (_labels.ContainsValue(word.Text) && WordKinds.IsTotal(word.Text));
        return isRare && isLabel && !Rows.Any(row => _table.RowNumber(row) == word.FirstRow);
    }

    private bool HasProminentEdge(int column, CellReader read)
    {
        double[] top = new double[SampledRows], foot = new double[_edge.Length - 1];
        read(column, 0, top);
        read(column, _edge[1], foot);
        double largest = 0;
        foreach (double cell in top.AsSpan(1)) largest = double.MaxNumber(largest, Math.Abs(cell));
        double edge = Math.Abs(top[0]);
        foreach (double cell in foot) edge = double.MaxNumber(edge, Math.Abs(cell));
        return edge > Prominence * largest;
    }

    private Digest DigestOf(int column, double[] cells, CellReader read)
    {
        read(column, 0, cells);
        var middle = default(Sum);
        foreach (double cell in cells.AsSpan(1.._edge[1])) middle = middle.With(cell);
        return new Digest(Array.ConvertAll(_edge, row => cells[row]), middle);
    }

    private int[] Find()
    {
        // Places in the edge: the rows from the start on are the foot, and the first place is the top row.
        int start = FindFoot(needsProof: true) ?? FindFoot(needsProof: false) ?? _edge.Length;
        return IsProven(0, 1..start) ? [0, .. _edge[start..]] : _edge[start..];
    }

    /// <summary>Labels alone will do for a run of several rows, such as Mean and SD.</summary>
    private int? FindFoot(bool needsProof)
    {
        for (int start = 1; start < _edge.Length; start++)
        {
            var data = ..start;
            int[] foot = [.. Enumerable.Range(start, _edge.Length - start)];
            if (!foot.All(place => _labels.ContainsKey(_edge[place]) || IsProven(place, data))) continue;
            if (needsProof ? foot.Any(place => IsProven(place, data)) : foot.Length > 1) return start;
        }

        return null;
    }

    /// <summary>Whether a row of the edge holds the sums, or the labelled means, of the data.</summary>
    private bool IsProven(int place, Range data)
    {
        int filled = 0, sums = 0, means = 0;
        foreach (var (edge, middle) in _columns)
        {
            double cell = edge[place];
            if (double.IsNaN(cell)) continue;
            filled++;
            var (total, largest, count) = edge[data].Aggregate(middle, (sum, value) => sum.With(value));
            double miss = Math.Abs(cell - total);
            bool isProminent = Math.Abs(total) > Prominence * largest && miss <= Rounding * Math.Abs(total);
            bool isExact = !double.IsInteger(2 * cell) && miss <= 1e-9 * Math.Abs(total) && count >= 2 * FewestRows;
            sums += isProminent || isExact ? 1 : 0;
            means += Math.Abs(cell - (total / count)) <= Rounding * largest ? 1 : 0;
        }

        bool isLabelled = _labels.ContainsKey(_edge[place]);
        if (isLabelled) return sums > 0 || (means > 1 && 2 * means > filled);
        return (sums > 1 && 3 * sums >= filled) || (sums == 1 && filled == 1 && _table.RowCount >= 4 * FewestRows);
    }

    private readonly record struct Sum(double Total, double Largest, int Count)
    {
        public Sum With(double cell) =>
            double.IsNaN(cell) ? this : new Sum(Total + cell, Math.Max(Largest, Math.Abs(cell)), Count + 1);
    }

    /// <summary>A column's cells at the edge, and the sum of those between.</summary>
    private sealed record Digest(double[] Edge, Sum Middle);
}
