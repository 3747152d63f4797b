using OrleansVif.Data.Cells;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Parts;

/// <summary>The rows of typed columns, a row group at a time.</summary>
internal sealed class PartRowReader(PartSet data, ReadContext context)
    : RowReader(data.Names, NumberFormat.Given(context.Options), warnings: [])
{
    public override IEnumerable<CellBatch> Read(int[] fields, CellParser[] parsers)
    {
        foreach (int field in fields) RequireUsable(data.Fields[field]);

        long firstRow = 1;
        for (int group = 0; group < data.GroupCount; group++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            yield return ReadGroup(group, firstRow, fields, parsers);
            firstRow += data.RowsOf(group);
        }
    }

    private void RequireUsable(StoredField field)
    {
        if (field.SkipReason is null) return;
        throw context.Error(
            $"the model needs column {Wording.Quote(field.Name)}, but {field.SkipReason}. "
            + "Store it as it was in the fitted data.");
    }

    private CellBatch ReadGroup(int group, long firstRow, int[] fields, CellParser[] parsers)
    {
        int rows = data.RowsOf(group);
        double[][] columns = new double[fields.Length][];
        for (int j = 0; j < fields.Length; j++)
        {
            columns[j] = new double[rows];
            bool isParsed = data.Fields[fields[j]].IsText || !parsers[j].ReadsNumbers;
            data.Read(group, fields[j], isParsed ? parsers[j] : null, columns[j]);
        }

        return new CellBatch(columns, rows, row => firstRow + row);
    }
}
