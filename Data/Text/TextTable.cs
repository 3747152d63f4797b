using System.Runtime.CompilerServices;
using OrleansVif.Columns;
using OrleansVif.Data.Cells;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Text;

/// <summary>Delimited text, converted to columns in one streaming pass.</summary>
internal sealed class TextTable : FileSource
{
    private readonly string[] _names;
    private readonly ReadContext _context;
    private readonly TileStore _tiles;
    private readonly int[] _fields;
    private readonly ColumnSurvey[] _surveys;
    private readonly TextLayout _layout;
    private readonly RowNumbers _lines = new([], []);

    private TextTable(TextRows text, HashSet<string> asText, ReadContext context)
        : base(context)
    {
        _names = text.Names;
        _layout = text.Layout;
        _context = context;
        Description = text.Describe();
        context.Sized?.Invoke(text.EstimatedRows, _names.Length);
        HashSet<string> excluded = [.. context.Options.Exclude];
        _fields = [.. Enumerable.Range(0, _names.Length).Where(IsRead)];
        var missing = new MissingMarks(context.Options.MissingWords);
        _surveys = [.. _fields.Select(field => _names[field]).Select(NewSurvey)];
        _tiles = new TileStore(_fields.Length, context.Budget);

        bool IsRead(int field) =>
            !(excluded.Contains(_names[field]) || IsIndex(field))
            || IdentifierParser(_names[field], _layout.Numbers) is not null;

        ColumnSurvey NewSurvey(string name)
        {
            var parser = IdentifierParser(name, _layout.Numbers)
                ?? new CellParser(asText.Contains(name) ? null : _layout.Numbers, missing);
            return new ColumnSurvey(name, parser, context);
        }
    }

    /// <summary>How the text was taken apart, in words.</summary>
    public string Description { get; }

    public override int RowCount => _tiles.Rows;

    internal override MemoryBudget Budget => _context.Budget;

    public static TextTable Read(DelimitedText input, ReadContext context)
    {
        // A column of words with some numbers among them takes a second pass, which keeps the numbers' spelling.
        HashSet<string> asText = [.. context.Options.Categorical];
        TextTable? table = null;
        while (table is null)
            table = TextRows.Read(input, context, text => new TextTable(text, asText, context).Load(text, asText));
        return table;
    }

    public override long RowNumber(int row) => _lines[row];

    public override RowNumbers ListRowNumbers() => _lines;

    protected override void ReadField(int field, Span<double> cells) =>
        _tiles.Read(Array.BinarySearch(_fields, field), cells);

    protected override void Dispose(bool disposing)
    {
        _tiles.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>Whether a field is the row index that pandas and R write first, without a name.</summary>
    private bool IsIndex(int field)
    {
        string header = _layout.Header[field];
        if (header == "Unnamed: 0") return true;
        return field == 0 && header.Length == 0 && !_context.Options.Categorical.Contains(_names[0]);
    }

    /// <summary>Reads the rows. If another pass is needed, adds to <paramref name="asText"/> and gives null.</summary>
    private TextTable? Load(TextRows text, HashSet<string> asText)
    {
        bool isLoaded = false;
        try
        {
            CellParser[] parsers = [.. _surveys.Select(survey => survey.Parser)];
            foreach (var batch in text.Parse(_fields, parsers)) Take(batch);
            _tiles.Finish();
            if (RowCount == 0) throw _context.Error("the file has a header but no rows. Add the data below it.");

            int before = asText.Count;
            for (int j = 0; j < _fields.Length; j++)
            {
                if (_surveys[j].NeedsRereading(RowCount) is not null) asText.Add(_names[_fields[j]]);
            }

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
        int rows = batch.Lines.Count;
        int width = _fields.Length;
        if (RowCount + rows > Limits.Rows) throw TooManyRows(_context);
        for (int i = 0; i < rows; i++)
        {
            _lines.Add(RowCount + i, batch.Lines[i]);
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
        if (at < 0)
        {
            string reason = IsIndex(field) ? ColumnVerdict.Unnamed : ColumnVerdict.Excluded;
            return new ColumnVerdict(_names[field], SkipReason: reason);
        }

        if (_surveys[at].Parser is { ReadsIdentifiers: true } parser) return IdentifierVerdict(_names[field], parser);
        bool isPadding = _layout.Header[field].Length == 0 && _surveys[at].IsEmpty(RowCount);
        return isPadding ? null : _surveys[at].Conclude(RowCount);
    }
}
