using OrleansVif.Columns;
using OrleansVif.Data.Output;
using OrleansVif.Models;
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
    /// Writes one row for each row of the data, with the columns <c>row</c> and <c>prediction</c>. Where the data has the
    /// response, <c>residual</c>, <c>weight</c> and <c>outlier</c> follow. The output appears whole or not at all.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="input">The data, in any form that <see cref="DataFile"/> opens.</param>
    /// <param name="output">The file to write: Parquet if its name ends in <c>.parquet</c>, and CSV otherwise.</param>
    /// <param name="options">How to read the data. The model decides which columns are read, and of which kind.</param>
    /// <param name="cancellationToken">Stops the run.</param>
    /// <exception cref="InputException">The data cannot be used, or the output cannot be written.</exception>
    public static async Task<PredictionSummary> WriteAsync(
        FittedModel model, string input, string output, ReadOptions? options = null, CancellationToken cancellationToken = default)
    {
        options = (options ?? new ReadOptions()) with { Categorical = [], Exclude = [], MissingWords = options?.MissingWords ?? model.MissingWords };
        options.Validate();
        using var file = new AtomicFile(output);
        using var pool = new ComputePool(Environment.ProcessorCount);
        var context = new ReadContext(DataFile.NameOf(input), options, new MemoryBudget(0), pool, cancellationToken);
        var summary = await Task.Run(() => ModelInput.Read(input, model, context, rows => PassAsync(model, rows, output, file.Stream, cancellationToken).GetAwaiter().GetResult()), cancellationToken)
            .ConfigureAwait(false);
        file.Commit();
        return summary;
    }

    private static async Task<PredictionSummary> PassAsync(FittedModel model, ModelInput input, string path, Stream stream, CancellationToken cancellation)
    {
        // Text that turns out to have another encoding is read again from its start.
        if (stream.CanSeek) stream.SetLength(0);
        string[] names = input.HasResponse ? ["row", "prediction", "residual", "weight", "outlier"] : ["row", "prediction"];
        var columns = Array.ConvertAll(names, _ => new List<double>());
        var predictor = new Predictor(model);
        long rows = 0, outliers = 0;
        await using var writer = await TableWriter.CreateAsync(path, stream, names, mayBeMissing: input.HasResponse);
        foreach (var batch in input.Batches)
        {
            Append(batch);
            if (columns[0].Count >= RowsAtOnce) await FlushAsync();
        }

        await FlushAsync();
        return new PredictionSummary(rows, input.HasResponse ? outliers : null, [.. input.Warnings, .. predictor.Warnings]);

        void Append(ColumnSource batch)
        {
            double[] predictions = predictor.Predict(batch);
            var response = input.HasResponse ? batch.Read(batch.IndexOf(model.Response), new double[batch.RowCount]) : default;
            for (int i = 0; i < predictions.Length; i++, rows++)
            {
                if (!double.IsFinite(predictions[i])) throw new InputException($"{batch.Name}, row {batch.RowNumber(i)}: the prediction is too large for a number. Check the row's values.");
                columns[0].Add(batch.RowNumber(i));
                columns[1].Add(predictions[i]);
                if (!input.HasResponse) continue;
                if (double.IsInfinity(response[i])) throw batch.TooLarge(i, batch.IndexOf(model.Response));
                double residual = response[i] - predictions[i], weight = model.Weight(residual);
                columns[2].Add(residual);
                columns[3].Add(weight);
                columns[4].Add(double.IsNaN(residual) ? double.NaN : weight < FittedModel.LowWeight ? 1 : 0);
                outliers += weight < FittedModel.LowWeight ? 1 : 0;
            }
        }

        async Task FlushAsync()
        {
            await writer.WriteAsync(columns[0].Count, (column, first, cells) => columns[column].Slice(first, cells.Length).CopyTo(cells), cancellation);
            Array.ForEach(columns, column => column.Clear());
        }
    }
}
