using System.CommandLine;
using OrleansVif.Client.Flags;
using OrleansVif.Client.Printing;
using OrleansVif.Client.Running;
using OrleansVif.Data.Output;

namespace OrleansVif.Client.Commands;

/// <summary>What <c>simulate</c> wrote.</summary>
internal sealed record SimulateOutput(string Response, IReadOnlyList<string> Targets, int Rows, int Columns, double Sigma);

/// <summary><c>simulate</c>: writes data whose true terms are known.</summary>
internal sealed class SimulateCommand : Command
{
    public SimulateCommand(Terminal terminal)
        : base("simulate", "Write data from the paper's simulation design, with known true terms.")
    {
        var design = new SimulationFlags(this);
        var seed = this.Number<long>("--seed", "The seed. [default: 1]");
        var output = this.Text("--output", "FILE", "The CSV or Parquet file to write.", required: true);
        var json = this.Json();

        SetAction(async (parsed, cancellation) =>
        {
            var options = design.Read(parsed, parsed.GetValue(seed) ?? 1) is [var only] ? only : throw new InputException("simulate writes one data set. Give each flag one value.");
            using var data = new SimulatedData(options);
            string path = parsed.GetRequiredValue(output)!;
            using var files = new OutputFiles();
            var stream = files.Open(path)!;
            var written = await ProgressBar.ShowAsync(terminal, async progress =>
            {
                await using var writer = await TableWriter.CreateAsync(path, stream, [.. data.Columns.Select(column => column.Name)], mayBeMissing: false);
                double done = 0;
                await writer.WriteAsync(data.RowCount, Supply, cancellation);
                return new SimulateOutput(SimulatedData.Response, data.Targets, options.Rows, options.Columns, options.Sigma);

                void Supply(int column, int firstRow, Span<double> cells)
                {
                    data.Fill(column, firstRow, cells);
                    done += cells.Length;
                    if (column % 64 == 0) progress?.Report(new JobProgress("writing", done / data.RowCount / data.Columns.Count, []));
                }
            });
            files.Commit();
            if (parsed.GetValue(json)) JsonOutput.Print(terminal, written);
            else terminal.Line($"Wrote {Wording.Count(written.Rows, "row")} of {written.Response} and {Wording.Count(written.Columns, "covariate")} to {path}. True terms: {string.Join(", ", written.Targets)}.");
        });
    }
}
