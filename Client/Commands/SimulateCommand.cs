using System.CommandLine;
using OrleansVif.Client.Flags;
using OrleansVif.Client.Output;
using OrleansVif.Client.Running;
using OrleansVif.Data.Output;

namespace OrleansVif.Client.Commands;

/// <summary><c>simulate</c>: writes data whose true terms are known.</summary>
internal sealed class SimulateCommand : Command
{
    private const int ColumnsPerReport = 64;

    public SimulateCommand(Terminal terminal)
        : base("simulate", "Write data from a simulation design, with known true terms.")
    {
        var design = new SimulationFlags(this);
        var seed = this.Number<long>("--seed", "The seed. [default: 1]");
        var output = this.Text("--output", "FILE", "The CSV or Parquet file to write.", required: true);
        var json = this.Json();

        SetAction(async (parsed, cancellation) =>
        {
            var designs = design.Read(parsed, parsed.GetValue(seed) ?? 1);
            InputException.Require(designs.Length == 1, "simulate writes one data set. Give each flag one value.");
            var options = designs[0];
            using var data = new SimulatedData(options);
            string path = parsed.GetRequiredValue(output)!;
            using var files = new OutputFiles();
            var stream = files.Open(path)!;
            var written = await ProgressBar.ShowAsync(terminal, async progress =>
            {
                await WriteAsync(data, path, stream, progress, cancellation);
                return new SimulateOutput(
                    SimulatedData.Response, data.Targets, options.Rows, options.Columns, options.Sigma);
            });
            files.Commit();
            if (parsed.GetValue(json)) JsonOutput.Print(terminal, written);
            else terminal.Line(Describe(written, path));
        });
    }

    private static async Task WriteAsync(
        SimulatedData data, string path, Stream stream, IProgress<JobProgress>? progress, CancellationToken token)
    {
        string[] names = [.. data.Columns.Select(column => column.Name)];
        await using var writer = await TableWriter.CreateAsync(path, stream, names, mayBeMissing: false);
        double cellsDone = 0;
        await writer.WriteAsync(data.RowCount, Supply, token);

        void Supply(int column, int firstRow, Span<double> cells)
        {
            data.Fill(column, firstRow, cells);
            cellsDone += cells.Length;
            if (column % ColumnsPerReport != 0) return;
            progress?.Report(new JobProgress("writing", cellsDone / data.RowCount / names.Length, []));
        }
    }

    private static string Describe(SimulateOutput written, string path) =>
        $"Wrote {Wording.Count(written.Rows, "row")} of {written.Response} "
        + $"and {Wording.Count(written.Columns, "covariate")} to {path}. "
        + $"True terms: {string.Join(", ", written.Targets.DefaultIfEmpty("none"))}.";
}
