using OrleansVif.Data.Cells;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Text;

/// <summary>The rows of delimited text, a chunk at a time. A row whose fields are all empty counts too.</summary>
internal sealed class TextRowReader(TextRows text) : RowReader(text.Names, text.Layout.Numbers, text.Warnings)
{
    public override IEnumerable<CellBatch> Read(int[] fields, CellParser[] parsers)
    {
        text.KeepsEmptyRows = true;
        return text.Parse(fields, parsers).Select(batch => ByColumn(batch, fields.Length));
    }

    private static CellBatch ByColumn(RowBatch batch, int width)
    {
        int rows = batch.Lines.Count;
        double[][] columns = new double[width][];
        for (int j = 0; j < width; j++)
        {
            columns[j] = new double[rows];
            for (int i = 0; i < rows; i++) columns[j][i] = batch.Cells[(i * width) + j];
        }

        return new CellBatch(columns, rows, row => batch.Lines[row]);
    }
}
