using OrleansVif.Data.Cells;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Matrices;

/// <summary>The rows of a matrix, in batches. It offers only the columns that are needed.</summary>
internal sealed class MatrixRowReader(MatrixSource source, ReadContext context)
    : RowReader(NamesOf(source.Names, context), NumberFormat.Plain, source.Warnings)
{
    private const int CellsAtOnce = 1 << 20;

    public override IEnumerable<CellBatch> Read(int[] fields, CellParser[] parsers)
    {
        int[] inMatrix = Array.ConvertAll(fields, field => source.Names.FieldOf(Names[field]));
        var read = source.ReadBands(Array.FindAll(inMatrix, field => field >= 0));
        int batchRows = Math.Max(CellsAtOnce / Math.Max(fields.Length, 1), 1);
        for (int done = 0; done < source.RowCount; done += batchRows)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            int first = done, rows = Math.Min(batchRows, source.RowCount - first);
            double[][] columns = Array.ConvertAll(fields, _ => new double[rows]);
            read(first, [.. columns.Where((_, j) => inMatrix[j] >= 0)]);
            for (int j = 0; j < columns.Length; j++)
            {
                Cell.ClearWords(columns[j]);
                if (!parsers[j].ReadsNumbers) parsers[j].ParseSpellings(columns[j]);
            }

            yield return new CellBatch(columns, rows, row => source.RowNumber(first + row));
        }
    }

    public override InputException NoSuchColumn(string file, string name, string wantedBy) =>
        source.NoSuchColumn(name, wantedBy);

    private static string[] NamesOf(MatrixNames names, ReadContext context) => context.Needed is { } needed
        ? [.. needed.Distinct().Where(name => names.FieldOf(name) >= 0 || names.IsImplied(name))]
        : [.. Enumerable.Range(0, names.Count).Except(names.Absent).Select(names.NameOf)];
}
