using Parquet;
using Parquet.Schema;

namespace OrleansVif.Data.Output;

/// <summary>Writes Parquet with Parquet.Net, holding one column of one row group at a time.</summary>
internal sealed class ParquetTableWriter(ParquetWriter writer, DataField[] fields) : TableWriter
{
    private const int RowsPerGroup = 1 << 18;

    public static async Task<ParquetTableWriter> CreateAsync(Stream stream, IReadOnlyList<string> names, bool mayBeMissing)
    {
        DataField[] fields = [.. names.Select(name => new DataField(name, typeof(double), mayBeMissing))];

        // Doubles with all their digits do not compress.
        var options = new ParquetOptions { CompressionMethod = CompressionMethod.None };
        return new ParquetTableWriter(await ParquetWriter.CreateAsync(new ParquetSchema(fields), stream, options), fields);
    }

    public override async Task WriteAsync(int rows, CellSupplier supply, CancellationToken cancellation)
    {
        for (int first = 0; first < rows; first += RowsPerGroup)
        {
            double[] cells = new double[Math.Min(RowsPerGroup, rows - first)];
            using var group = writer.CreateRowGroup();
            for (int j = 0; j < fields.Length; j++)
            {
                cancellation.ThrowIfCancellationRequested();
                supply(j, first, cells);
                if (fields[j].IsNullable) await group.WriteAsync<double>(fields[j], Array.ConvertAll(cells, OrNull), cancellationToken: cancellation);
                else await group.WriteAsync<double>(fields[j], cells, cancellationToken: cancellation);
            }
        }
    }

    public override ValueTask DisposeAsync() => writer.DisposeAsync();

    private static double? OrNull(double cell) => double.IsNaN(cell) ? null : cell;
}
