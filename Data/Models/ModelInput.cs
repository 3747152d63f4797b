using OrleansVif.Data.Cells;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Models;

/// <summary>
/// The columns of a file that a model needs, a batch of rows at a time. The model says of which kind each is.
/// </summary>
internal sealed class ModelInput
{
    private readonly RowReader _rows;
    private readonly ReadContext _context;
    private readonly ModelColumn[] _columns;
    private readonly int[] _fields;
    private readonly CellParser[] _parsers;

    public ModelInput(FittedModel model, RowReader rows, ReadContext context)
    {
        _rows = rows;
        _context = context;
        HasResponse = rows.Names.Contains(model.Response);
        _columns = HasResponse ? [.. model.Columns, new ModelColumn(model.Response)] : [.. model.Columns];
        _fields = Array.ConvertAll(_columns, FieldOf);
        _parsers = Array.ConvertAll(_columns, ParserOf);
    }

    public bool HasResponse { get; }

    public IReadOnlyList<string> Warnings => _rows.Warnings;

    public IEnumerable<ColumnSource> ReadBatches() => _rows.Read(_fields, _parsers).Select(AsSource);

    private int FieldOf(ModelColumn column)
    {
        int field = Array.IndexOf(_rows.Names, column.Name);
        if (field < 0) throw ColumnSource.NoSuchColumn(_context.Name, column.Name, "the model needs it", _rows.Names);
        return field;
    }

    private CellParser ParserOf(ModelColumn column)
    {
        var missing = new MissingMarks(_context.Options.MissingWords, column.Levels);
        var parser = new CellParser(column.Levels is null ? _rows.Numbers : null, missing);

        // The model's levels come first, so that no flood of unseen ones can crowd them out. None of them is missing.
        foreach (string level in column.Levels ?? []) parser.Parse(level);
        return parser;
    }

    private ColumnSource AsSource(CellBatch batch)
    {
        var infos = new ColumnInfo[_columns.Length];
        for (int j = 0; j < infos.Length; j++)
        {
            string[] words = _parsers[j].Snapshot();
            if (_columns[j].Levels is null)
            {
                RefuseWords(batch, j, words);
                infos[j] = new ColumnInfo(_columns[j].Name);
            }
            else
            {
                Cell.ToLevels(batch.Columns[j], [.. Enumerable.Range(0, words.Length)]);
                infos[j] = new ColumnInfo(_columns[j].Name, words);
            }
        }

        return new BatchSource(_context.Name, infos, batch);
    }

    /// <summary>Refuses a word in a numeric column. The last of the words only stands for the overflow.</summary>
    private void RefuseWords(CellBatch batch, int column, string[] words)
    {
        if (words.Length == 1) return;
        double[] cells = batch.Columns[column];
        int row = Array.FindIndex(cells, cell => double.IsNaN(cell) && Cell.WordOf(cell) >= 0);
        if (row < 0) return;
        string word = words[Cell.WordOf(cells[row])];
        throw ColumnSurvey.NotANumber(_context, batch.RowNumber(row), _columns[column].Name, word, further: "");
    }

    private sealed class BatchSource(string name, ColumnInfo[] columns, CellBatch batch) : ColumnSource
    {
        public override string Name => name;

        public override int RowCount => batch.Rows;

        public override IReadOnlyList<ColumnInfo> Columns => columns;

        public override ReadOnlySpan<double> Read(int column, Span<double> buffer) => batch.Columns[column];

        public override long RowNumber(int row) => batch.RowNumber(row);
    }
}
