using System.CommandLine;
using OrleansVif.Client.Flags;
using OrleansVif.Client.Printing;
using OrleansVif.Data;

namespace OrleansVif.Client.Commands;

/// <summary><c>predict</c>: applies a saved model to a file.</summary>
internal sealed class PredictCommand : Command
{
    public PredictCommand(Terminal terminal)
        : base("predict", "Apply a saved model to new rows.")
    {
        var model = this.Operand("MODEL", "The file that select --model wrote.");
        var output = this.Text("--output", "FILE", "The CSV or Parquet file to write.", required: true);
        var read = new ReadFlags(this, choosesColumns: false);
        var json = this.Json();

        SetAction(async (parsed, cancellation) =>
        {
            var (data, from, to) = (read.Read(parsed), parsed.GetRequiredValue(model), parsed.GetRequiredValue(output)!);
            using var files = new OutputFiles(from, data.Path);
            files.Reserve(to);
            var summary = await PredictionFile.WriteAsync(ModelFile.Load(from), data.Path, to, data.Read, cancellation);
            terminal.Warn(summary.Warnings);
            if (parsed.GetValue(json)) JsonOutput.Print(terminal, summary);
            else terminal.Note($"Wrote {Wording.Count(summary.Rows, "prediction")} to {to}.{(summary.Outliers is long count ? $" Flagged {Wording.Count(count, "outlier")}." : "")}");
        });
    }
}
