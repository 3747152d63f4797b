using OrleansVif.Columns;
using OrleansVif.Data.Disk;
using OrleansVif.Data.Formats;
using OrleansVif.Data.Input;
using OrleansVif.Data.Models;
using OrleansVif.Data.Output;
using OrleansVif.Data.Reading;
using OrleansVif.Scanning;

namespace OrleansVif.Data;

/// <summary>What a run of predictions wrote.</summary>
/// <param name="Rows">The number of rows.</param>
/// <param name="Outliers">How many are flagged as outliers, or null if the data has no response.</param>
/// <param name="Warnings">What the user should know, such as the cells that were filled in.</param>
public sealed record PredictionSummary(long Rows, long? Outliers, IReadOnlyList<string> Warnings);

/// <summary>Streams a file through a model, in bounded memory.</summary>
public static class PredictionFile
{
    private const int RowsAtOnce = 1 << 17;

    /// <summary>
    /// Writes one row for each row of the data, with the columns <c>row</c> and <c>prediction</c>. Where the data has
    /// the response, <c>residual</c>, <c>weight</c> and <c>outlier</c> follow. The output appears whole or not at all.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="input">The data, in any form that <see cref="DataFile"/> opens.</param>
    /// <param name="output">The file to write: Parquet if its name ends in <c>.parquet</c>, and CSV otherwise.</param>
    /// <param name="options">How to read the data. The model decides which columns are read, and their kinds.</param>
    /// <param name="cancellationToken">Stops the run.</param>
    /// <exception cref="InputException">The data cannot be used, or the output cannot be written.</exception>
    public static async Task<PredictionSummary> WriteAsync(
        FittedModel model,
        string input,
        string output,
        ReadOptions? options = null,
        CancellationToken cancellationToken = default)
    {
        options ??= new ReadOptions();
        options = options with
        {
            Categorical = [],
            Exclude = [],
            Subject = null,
            MissingWords = options.MissingWords ?? model.MissingWords,
        };
        options.Validate();
        using var file = new AtomicFile(output);
        using var pool = new ComputePool(Environment.ProcessorCount);
        var context = new ReadContext(InputFile.NameOf(input), options, new MemoryBudget(0), pool, cancellationToken);
        var summary = await Task.Run(() => FileFormats.Read(input, context, Predict), cancellationToken)
            .ConfigureAwait(false);
        file.Commit();
        return summary;

        PredictionSummary Predict(FileFormat format, InputFile data)
        {
            PredictionSummary? lastPass = null;
            format.ReadRows(data, context, rows =>
            {
                var columns = new ModelInput(model, rows, context);
                lastPass = PassAsync(model, columns, output, file.Stream, cancellationToken).GetAwaiter().GetResult();
            });
            return lastPass!;
        }
    }

    private static async Task<PredictionSummary> PassAsync(
        FittedModel model, ModelInput input, string path, Stream stream, CancellationToken cancellation)
    {
        // A pass can start over, as it does for text that turns out to have another encoding.
        if (stream.CanSeek) stream.SetLength(0);
        var table = new PredictionTable(model, input.HasResponse);
        await using var writer =
            await TableWriter.CreateAsync(path, stream, table.Names, mayBeMissing: input.HasResponse);
        foreach (var batch in input.ReadBatches())
        {
            table.Append(batch);
            if (table.PendingRows >= RowsAtOnce) await table.FlushAsync(writer, cancellation);
        }

        await table.FlushAsync(writer, cancellation);
        return table.Summarise(input.Warnings);
    }
}
