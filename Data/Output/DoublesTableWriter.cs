using System.Runtime.InteropServices;

namespace OrleansVif.Data.Output;

/// <summary>Writes bare doubles, row after row, for a program that knows the columns.</summary>
internal sealed class DoublesTableWriter(Stream stream, int width) : TableWriter
{
    private const int CellsAtOnce = 1 << 16;

    public override Task WriteAsync(int rows, CellSupplier supply, CancellationToken cancellation)
    {
        int band = Math.Min(Math.Max(CellsAtOnce / width, 1), rows);
        double[] column = new double[band], cells = new double[band * width];
        for (int first = 0; first < rows; first += band)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = Math.Min(band, rows - first);
            for (int j = 0; j < width; j++)
            {
                supply(j, first, column.AsSpan(0, count));
                for (int i = 0; i < count; i++) cells[(i * width) + j] = column[i];
            }

            stream.Write(MemoryMarshal.AsBytes(cells.AsSpan(0, count * width)));
        }

        return Task.CompletedTask;
    }

    public override ValueTask DisposeAsync() => ValueTask.CompletedTask;
}
