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

    private TextTable(TextRows text, Lessons lessons, ReadContext context)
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
        _tiles = new TileStore(_fields.Length, context.Budget) { ExpectedRows = text.EstimatedRows };

        bool IsRead(int field) =>
            !(excluded.Contains(_names[field]) || IsIndex(field))
            || IdentifierParser(_names[field], _layout.Numbers) is not null;

        ColumnSurvey NewSurvey(string name)
        {
            var parser = IdentifierParser(name, _layout.Numbers)
                ?? lessons.Columns.GetValueOrDefault(name)?.Parser(_layout.Numbers, missing)
                ?? new CellParser(_layout.Numbers, missing);
            return new ColumnSurvey(name, parser, context) { Numbers = _layout.Numbers };
        }
    }

    /// <summary>How the text was taken apart, in words.</summary>
    public string Description { get; }

    public override int RowCount => _tiles.Rows;

    internal override MemoryBudget Budget => _context.Budget;

    public static TextTable Read(DelimitedText input, ReadContext context)
    {
        var lessons = new Lessons();
        foreach (string name in context.Options.Categorical) lessons.Columns[name] = Rereading.AsText;
        TextTable? table = null;
        while (table is null)
            table = TextRows.Read(input, context, text => new TextTable(text, lessons, context).Load(text, lessons));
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

    /// <summary>Whether a field is the row index that pandas and R write first, without a name of the user's.</summary>
    private bool IsIndex(int field)
    {
        string header = _layout.Header[field];
        bool isUnnamed = field == 0 && header.Length == 0 && !_context.Options.NoHeader;
        return (isUnnamed || RowIndexes.IsIndexName(header)) && !_context.Options.Categorical.Contains(_names[field]);
    }

    /// <summary>Reads the rows. If another pass is needed, adds to <paramref name="lessons"/> and gives null.</summary>
    private TextTable? Load(TextRows text, Lessons lessons)
    {
        bool isLoaded = false;
        try
        {
            CellParser[] parsers = [.. _surveys.Select(survey => survey.Parser)];
            text.LeftOut = lessons.LeftOut;
            foreach (var batch in text.Parse(_fields, parsers)) Take(batch);
            _tiles.Finish();
            if (RowCount == 0) throw _context.Error("the file has a header but no rows. Add the data below it.");
            if (FindsSummaries(lessons) || FindsRereadings(lessons)) return null;

            Describe([.. _names.Select((_, field) => Verdict(field))], [.. text.Warnings, .. lessons.Warnings ?? []]);
            isLoaded = true;
            return this;
        }
        finally
        {
            if (!isLoaded) Dispose();
        }
    }

    private bool FindsSummaries(Lessons lessons)
    {
        if (lessons.Warnings is not null) return false;
        Word[] words = [.. _surveys.Where(survey => !survey.Overflows).SelectMany(survey => survey.Words)];
        int[] numeric = [.. Enumerable.Range(0, _surveys.Length).Where(j => _surveys[j].IsNumeric(RowCount))];
        var summaries = new SummaryRows(this, words, numeric, _tiles.Read);
        lessons.Warnings = [.. summaries.Warnings];
        if (summaries.Rows.Length == 0) return false;
        lessons.LeftOut = [.. summaries.Rows.Select(RowNumber)];
        lessons.Warnings.Add($"Left out {summaries.Description}, as totals or other statistics of the rest.");
        return true;
    }

    private bool FindsRereadings(Lessons lessons)
    {
        int before = lessons.Columns.Count;
        for (int j = 0; j < _fields.Length; j++)
        {
            if (_surveys[j].NeedsRereading(RowCount) is { } rereading) lessons.Columns[_names[_fields[j]]] = rereading;
        }

        return lessons.Columns.Count > before;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Take(RowBatch batch)
    {
        int rows = batch.Lines.Count;
        int width = _fields.Length;
        if (RowCount + rows > Limits.Rows) throw TooManyRows(_context);
        for (int i = 0; i < rows; i++)
        {
            long line = batch.Lines[i];
            if (i == 0 || line != batch.Lines[i - 1] + 1) _lines.Add(RowCount + i, line);
        }

        var cells = batch.Cells.AsSpan(0, rows * width);
        int row = 0;
        for (int at = Cell.NextNaN(cells, 0); at < cells.Length; at = Cell.NextNaN(cells, at + 1))
        {
            while (at >= (row + 1) * width) row++;
            _surveys[at - (row * width)].Count(cells[at], batch.Lines[row]);
        }

        _tiles.Append(cells, rows);
    }

    private ColumnVerdict? Verdict(int field)
    {
        string name = _names[field];
        int at = Array.BinarySearch(_fields, field);
        if (at < 0)
            return new ColumnVerdict(name, SkipReason: IsIndex(field) ? ColumnVerdict.Unnamed : ColumnVerdict.Excluded);

        var survey = _surveys[at];
        if (survey.Parser.ReadsIdentifiers) return IdentifierVerdict(name, survey.Parser);
        if (_layout.Header[field].Length == 0 && survey.IsEmpty(RowCount)) return null;
        if (IsSavedIndex(name, field, _names.Length) && survey.IsNumeric(RowCount))
            return new ColumnVerdict(name, SkipReason: ColumnVerdict.Index);
        if (survey.Parser.Guesses?.FindOutOfPlace(() => CellsOf(field)) is not var (row, text))
            return survey.Conclude(RowCount);

        string problem = $"{Wording.Quote(text)} has the other decimal mark, and would be read as thousands, "
            + "far above the rest of its column.";
        if (_layout.Numbers.IsGiven || _context.IsInspection)
        {
            string warning = $"Row {RowNumber(row)}, column {Wording.Quote(name)}: {problem} Check it.";
            return survey.Conclude(RowCount) with { Warnings = [warning] };
        }

        throw _context.Error(RowNumber(row), name, $"{problem} Correct it, or confirm the mark with --decimal.");
    }

    /// <summary>What a pass has found out that the next must know.</summary>
    private sealed class Lessons
    {
        public Dictionary<string, Rereading> Columns { get; } = [];

        /// <summary>The lines of the rows that summarise the others.</summary>
        public HashSet<long>? LeftOut { get; set; }

        /// <summary>What the search for such rows has to say, or null before it is made.</summary>
        public List<string>? Warnings { get; set; }
    }
}
