using System.Runtime.CompilerServices;
using OrleansVif.Columns;
using OrleansVif.Data.Cells;

namespace OrleansVif.Data.Text;

/// <summary>Delimited text, converted to columns in one streaming pass.</summary>
internal sealed class TextTable : FileSource
{
    private readonly string[] _names;
    private readonly ReadContext _context;
    private readonly TileStore _tiles;
    private readonly int[] _fields;
    private readonly ColumnSurvey[] _surveys;

    private TextTable(TextRows text, HashSet<string> asText, ReadContext context)
        : base(context)
    {
        (_names, Layout, Format, _context) = (text.Names, text.Layout, text.Describe(), context);
        context.Sized?.Invoke(text.EstimatedRows, _names.Length);
        HashSet<string> excluded = [.. context.Options.Exclude];
        _fields = [.. Enumerable.Range(0, text.Names.Length).Where(j => !excluded.Contains(text.Names[j]) && !IsIndex(j))];
        var missing = new MissingMarks(context.Options.MissingWords);
        _surveys = [.. _fields.Select(j => text.Names[j]).Select(name =>
            new ColumnSurvey(name, new CellParser(asText.Contains(name) ? null : text.Layout.Numbers, missing), context))];
        _tiles = new TileStore(_fields.Length, context.Budget);
    }

    /// <summary>How the text was taken apart, in words.</summary>
    public string Format { get; }

    private TextLayout Layout { get; }

    public RowNumbers Lines { get; } = new([], []);

    public override int RowCount => _tiles.Rows;

    internal override MemoryBudget Budget => _context.Budget;

    public static TextTable Read(InputFile input, ReadContext context)
    {
        // A column of words with some numbers among them takes a second pass, which keeps the numbers' spelling.
        HashSet<string> asText = [.. context.Options.Categorical];
        TextTable? table = null;
        while (table is null) table = TextRows.Read(input, context, text => new TextTable(text, asText, context).Load(text, asText));
        return table;
    }

    public override long RowNumber(int row) => Lines[row];

    protected override void ReadField(int field, Span<double> cells) => _tiles.Read(Array.BinarySearch(_fields, field), cells);

    protected override void Dispose(bool disposing)
    {
        _tiles.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>Whether a field is the row index that pandas and R write first, without a name.</summary>
    private bool IsIndex(int field) =>
        (field == 0 && Layout.Header[0].Length == 0 && !_context.Options.Categorical.Contains(_names[0])) || Layout.Header[field] == "Unnamed: 0";

    /// <summary>Reads the rows. Returns null, having added to <paramref name="asText"/>, if another pass is needed.</summary>
    private TextTable? Load(TextRows text, HashSet<string> asText)
    {
        bool isLoaded = false;
        try
        {
            foreach (var batch in text.Parse(_fields, [.. _surveys.Select(survey => survey.Parser)])) Take(batch);
            _tiles.Finish();
            if (RowCount == 0) throw _context.Error("the file has a header but no rows. Add the data below it.");

            int before = asText.Count;
            asText.UnionWith(_fields.Where((_, j) => _surveys[j].NeedsRereading(RowCount)).Select(field => _names[field]));
            if (asText.Count > before) return null;

            Describe([.. _names.Select((_, field) => Verdict(field))], text.Warnings);
            isLoaded = true;
            return this;
        }
        finally
        {
            if (!isLoaded) Dispose();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Take(RowBatch batch)
    {
        int rows = batch.Lines.Count, width = _fields.Length;
        if (RowCount + rows > Limits.Rows) throw _context.Error($"it has more than {Wording.Count(Limits.Rows, "row")}, which is the limit. Take a sample.");
        for (int i = 0; i < rows; i++)
        {
            Lines.Add(RowCount + i, batch.Lines[i]);
            var cells = batch.Cells.AsSpan(i * width, width);
            for (int j = 0; j < cells.Length; j++)
            {
                if (double.IsNaN(cells[j])) _surveys[j].Count(cells[j], batch.Lines[i]);
            }
        }

        _tiles.Append(batch.Cells, rows);
    }

    private ColumnVerdict? Verdict(int field)
    {
        int at = Array.BinarySearch(_fields, field);
        if (at < 0) return new ColumnVerdict(_names[field], SkipReason: IsIndex(field) ? ColumnVerdict.Unnamed : ColumnVerdict.Excluded);
        return Layout.Header[field].Length == 0 && _surveys[at].IsEmpty(RowCount) ? null : _surveys[at].Conclude(RowCount);
    }
}
