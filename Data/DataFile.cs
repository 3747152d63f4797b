using OrleansVif.Columns;
using OrleansVif.Data.Parquet;
using OrleansVif.Data.Text;
using OrleansVif.Scanning;

namespace OrleansVif.Data;

/// <summary>Opens data files.</summary>
public static class DataFile
{
    /// <summary>Opens delimited text (plain or gzip), a workbook, a Parquet file or a folder of Parquet parts.</summary>
    /// <param name="path">The file or folder, or <c>-</c> for standard input.</param>
    /// <param name="options">How to read it. By default everything is detected.</param>
    /// <param name="memory">A bound on the job's memory, in bytes. Columns that do not fit in a third of it stay on disk.</param>
    /// <param name="cancellationToken">Stops the read.</param>
    /// <returns>The columns. Dispose of them to close the file.</returns>
    /// <exception cref="InputException">The file cannot be read. The message says where and why.</exception>
    public static ColumnSource Open(string path, ReadOptions? options = null, long? memory = null, CancellationToken cancellationToken = default)
    {
        using var pool = new ComputePool(Environment.ProcessorCount);
        return Open(path, new ReadContext(NameOf(path), options ?? new ReadOptions(), MemoryBudget.ForColumns(memory), pool, cancellationToken));
    }

    internal static string NameOf(string path) => path == InputFile.StandardInput ? "Standard input" : path;

    internal static ColumnSource Open(string path, ReadContext context)
    {
        context.Options.Validate();
        using var input = InputFile.Open(path, context);
        if (input.ParquetPath is null) return TextTable.Read(input, context);
        var parquet = new ParquetSource(input.ParquetPath, context);
        context.Sized?.Invoke(parquet.RowCount, parquet.Columns.Count);
        return new CachedSource(parquet, context.Budget);
    }

    /// <summary>Opens data for one of several silos. Text is converted once, to a file whose path starts with <paramref name="converted"/>.</summary>
    /// <param name="path">The data.</param>
    /// <param name="converted">Where converted text is kept.</param>
    /// <param name="context">How to read.</param>
    /// <param name="verify">Throws if the data changed while it was read.</param>
    internal static ColumnSource OpenShared(string path, string converted, ReadContext context, Action verify)
    {
        converted += ColumnFile.Extension;
        if (!File.Exists(converted))
        {
            var source = Open(path, context);
            if (source is not TextTable text) return source;
            using (text)
            {
                verify();
                ColumnFile.Write(text, converted, context.Cancellation);
            }
        }

        File.SetLastWriteTimeUtc(converted, DateTime.UtcNow);
        return new CachedSource(new ColumnFile(converted, context.Name), context.Budget);
    }

    /// <summary>The rows and columns, without reading them. For text, the rows are an estimate from the start of the file.</summary>
    internal static (long Rows, int Columns) EstimateSize(string path, ReadContext context)
    {
        using var input = InputFile.Open(path, context with { IsEstimate = true });
        if (input.ParquetPath is null) return TextRows.Read(input, context, text => (text.EstimatedRows, text.Names.Length));
        using var parquet = new ParquetDataset(input.ParquetPath, context);
        return (parquet.Rows, parquet.Fields.Count);
    }
}
