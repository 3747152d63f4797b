using System.Text;
using OrleansVif.Data.Cells;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Parquet;

/// <summary>
/// Parquet data as columns. Opening it reads the text columns, for their levels. A numeric column is read when it is
/// asked for. It owns the data set.
/// </summary>
internal sealed class ParquetSource : FileSource
{
    private readonly ParquetDataset _data;
    private readonly CellParser?[] _parsers;

    public ParquetSource(ParquetDataset data, ReadContext context)
        : base(context)
    {
        _data = data;
        _parsers = new CellParser?[_data.Fields.Count];
        try
        {
            HashSet<string> excluded = [.. context.Options.Exclude];
            HashSet<string> categorical = [.. context.Options.Categorical];
            var verdicts = _data.Fields.Select((field, j) => field switch
            {
                { SkipReason: null }
                    when IdentifierParser(field.Name, NumberFormat.Given(context.Options)) is { } parser =>
                    Identify(j, parser),
                _ when excluded.Contains(field.Name) => Skip(field, ColumnVerdict.Excluded),
                { SkipReason: { } reason } => Skip(field, reason),
                { Name: "__index_level_0__" } => Skip(field, ColumnVerdict.Unnamed),
                _ when categorical.Contains(field.Name) => Survey(j, null, context),
                { IsText: true } => Survey(j, NumberFormat.Given(context.Options), context),
                _ => new ColumnVerdict(field.Name),
            });
            Describe([.. verdicts], warnings: []);
        }
        catch
        {
            _data.Dispose();
            throw;
        }
    }

    public override int RowCount => (int)_data.Rows;

    protected override void ReadField(int field, Span<double> cells)
    {
        for (int group = 0; group < _data.GroupCount; group++)
        {
            _data.Read(group, field, _parsers[field], cells);
            cells = cells[_data.RowsOf(group)..];
        }
    }

    protected override void Dispose(bool disposing)
    {
        _data.Dispose();
        base.Dispose(disposing);
    }

    private static ColumnVerdict Skip(ParquetField field, string reason) => new(field.Name, SkipReason: reason);

    private ColumnVerdict Identify(int field, CellParser parser)
    {
        _parsers[field] = _data.Fields[field].IsText ? parser : null;
        return IdentifierVerdict(_data.Fields[field].Name, parser);
    }

    private ColumnVerdict Survey(int field, NumberFormat? numbers, ReadContext context)
    {
        string name = _data.Fields[field].Name;
        var parser = new CellParser(numbers, new MissingMarks(context.Options.MissingWords));
        _parsers[field] = parser;
        var survey = new ColumnSurvey(name, parser, context);
        long row = 0;
        for (int group = 0; group < _data.GroupCount; group++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            double[] cells = new double[_data.RowsOf(group)];
            try
            {
                _data.Read(group, field, parser, cells);
            }
            catch (DecoderFallbackException)
            {
                return new ColumnVerdict(name, SkipReason: ParquetField.Binary);
            }

            foreach (double cell in cells)
            {
                row++;
                if (double.IsNaN(cell)) survey.Count(cell, row);
            }
        }

        return survey.NeedsRereading(RowCount) is not null ? Survey(field, null, context) : survey.Conclude(RowCount);
    }
}
