using OrleansVif.Data.Cells;
using OrleansVif.Data.Parquet;
using OrleansVif.Data.Text;

namespace OrleansVif.Data;

/// <summary>The columns of a file that a model needs, a batch of rows at a time. The model says of which kind each is.</summary>
internal sealed class ModelInput
{
    private readonly ReadContext _context;
    private readonly ModelColumn[] _columns;
    private readonly int[] _fields;
    private readonly CellParser[] _parsers;

    private ModelInput(FittedModel model, string[] names, NumberFormat numbers, ReadContext context)
    {
        (_context, HasResponse) = (context, names.Contains(model.Response));
        _columns = HasResponse ? [.. model.Columns, new ModelColumn(model.Response)] : [.. model.Columns];
        _fields = Array.ConvertAll(_columns, column =>
            Array.IndexOf(names, column.Name) is >= 0 and int field ? field : throw ColumnSource.NoSuchColumn(context.Name, column.Name, "the model needs it", names));
        _parsers = Array.ConvertAll(_columns, column =>
        {
            // The model's levels come first, so that no flood of unseen ones can crowd them out. None of them is missing.
            var parser = new CellParser(column.Levels is null ? numbers : null, new MissingMarks(context.Options.MissingWords, column.Levels));
            foreach (string level in column.Levels ?? []) parser.Parse(level);
            return parser;
        });
    }

    public bool HasResponse { get; }

    public IEnumerable<ColumnSource> Batches { get; private set; } = [];

    public IReadOnlyList<string> Warnings { get; private init; } = [];

    /// <summary>Makes a pass over a file. Text of unknown encoding can make the pass start over.</summary>
    public static T Read<T>(string path, FittedModel model, ReadContext context, Func<ModelInput, T> pass)
    {
        using var file = InputFile.Open(path, context);
        if (file.ParquetPath is null)
        {
            return TextRows.Read(file, context, text =>
            {
                text.KeepsEmptyRows = true;
                var rows = new ModelInput(model, text.Names, text.Layout.Numbers, context) { Warnings = text.Warnings };
                rows.Batches = rows.From(text);
                return pass(rows);
            });
        }

        using var parquet = new ParquetDataset(file.ParquetPath, context);
        var input = new ModelInput(model, [.. parquet.Fields.Select(field => field.Name)], NumberFormat.Given(context.Options), context);
        input.Batches = input.From(parquet);
        return pass(input);
    }

    private IEnumerable<ColumnSource> From(TextRows text) => text.Parse(_fields, _parsers).Select(batch => Make(
        [.. _fields.Select((_, j) => Enumerable.Range(0, batch.Lines.Count).Select(i => batch.Cells[(i * _fields.Length) + j]).ToArray())], batch.Lines.Count, i => batch.Lines[i]));

    private IEnumerable<ColumnSource> From(ParquetDataset parquet)
    {
        if (_fields.Select(field => parquet.Fields[field]).FirstOrDefault(field => field.SkipReason is not null) is { SkipReason: { } reason } unusable)
            throw _context.Error($"the model needs column {Wording.Quote(unusable.Name)}, but {reason}. Store it as it was in the fitted data.");

        long done = 0;
        for (int group = 0; group < parquet.GroupCount; done += parquet.RowsOf(group++))
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            var (cells, first) = (Array.ConvertAll(_fields, _ => new double[parquet.RowsOf(group)]), done + 1);
            for (int j = 0; j < _fields.Length; j++)
                parquet.Read(group, _fields[j], parquet.Fields[_fields[j]].IsText || _columns[j].Levels is not null ? _parsers[j] : null, cells[j]);
            yield return Make(cells, parquet.RowsOf(group), i => first + i);
        }
    }

    private Batch Make(double[][] cells, int rows, Func<int, long> rowNumber)
    {
        var infos = new ColumnInfo[cells.Length];
        for (int j = 0; j < cells.Length; j++)
        {
            string[] words = _parsers[j].Snapshot();
            infos[j] = new ColumnInfo(_columns[j].Name, _columns[j].Levels is null ? null : words);
            if (_columns[j].Levels is not null) Cell.ToLevels(cells[j], [.. Enumerable.Range(0, words.Length)]);
            else if (words.Length > 1 && Array.FindIndex(cells[j], cell => double.IsNaN(cell) && Cell.WordOf(cell) >= 0) is >= 0 and int row)
                throw ColumnSurvey.NotANumber(_context, rowNumber(row), _columns[j].Name, words[Cell.WordOf(cells[j][row])], "");
        }

        return new Batch(_context.Name, infos, cells, rows, rowNumber);
    }

    private sealed class Batch(string name, ColumnInfo[] columns, double[][] cells, int rows, Func<int, long> rowNumber) : ColumnSource
    {
        public override string Name => name;

        public override int RowCount => rows;

        public override IReadOnlyList<ColumnInfo> Columns => columns;

        public override ReadOnlySpan<double> Read(int column, Span<double> buffer) => cells[column];

        public override long RowNumber(int row) => rowNumber(row);
    }
}
