using System.CommandLine;
using OrleansVif.Client.Flags;
using OrleansVif.Client.Output;
using OrleansVif.Data;
using OrleansVif.Data.Models;

namespace OrleansVif.Client.Commands;

/// <summary><c>predict</c>: applies a saved model to a file.</summary>
internal sealed class PredictCommand : Command
{
    public PredictCommand(Terminal terminal)
        : base("predict", "Apply a saved model to new rows.")
    {
        var model = this.Operand("MODEL", "The file that select --model wrote.");
        var output = this.Text(
            "--output", "FILE", "The CSV or Parquet file to write. - is CSV on standard output.", required: true);
        var read = new ReadFlags(this, choosesColumns: false);
        var json = this.Json();

        SetAction(async (parsed, cancellation) =>
        {
            var data = read.Read(parsed);
            string modelPath = parsed.GetRequiredValue(model);
            string outputPath = parsed.GetRequiredValue(output)!;
            using var files = new OutputFiles([modelPath, .. DataFile.InputsOf(data.Path, data.Read)]);
            bool isPrinted = outputPath == PredictionOutput.StandardOutput;
            InputException.Require(
                !(isPrinted && parsed.GetValue(json)), "--output - and --json both need standard output. Drop one.");
            if (!isPrinted) files.Reserve(outputPath);
            var fitted = ModelFile.Load(modelPath);
            using var target = new PredictionOutput(outputPath, terminal.OwnsProcess ? null : terminal.Out);
            var summary = await PredictionFile.WriteAsync(fitted, data.Path, target, data.Read, cancellation);
            terminal.Warn(summary.Warnings);
            if (parsed.GetValue(json)) JsonOutput.Print(terminal, summary);
            else terminal.Note(Describe(summary, isPrinted ? "standard output" : outputPath));
        });
    }

    private static string Describe(PredictionSummary summary, string path)
    {
        string flagged = summary.Outliers is long count ? $" Flagged {Wording.Count(count, "outlier")}." : "";
        return $"Wrote {Wording.Count(summary.Rows, "prediction")} to {path}.{flagged}";
    }
}
