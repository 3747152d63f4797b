using System.CommandLine;
using OrleansVif.Client.Output;
using OrleansVif.Data;
using OrleansVif.Grains;

namespace OrleansVif.Client.Flags;

/// <summary>The flags that say where a job's result goes.</summary>
internal sealed class OutputFlags(Command command, bool isSelection)
{
    private readonly Option<string?>? _trace =
        isSelection ? command.Text("--trace", "FILE.csv", "Write a row for every test.") : null;

    private readonly Option<string?>? _model =
        isSelection ? command.Text("--model", "FILE.json", "Save the model, for predict.") : null;

    private readonly Option<string?> _report =
        command.Text("--report", "FILE.html", "Write a page with tables and plots.");

    private readonly Option<bool> _json = command.Json();

    /// <summary>Opens the output files, so that a bad path fails before the work starts.</summary>
    public Delivery Open(ParseResult parsed, Terminal terminal, DataReference? input)
    {
        var files = new OutputFiles(input is null ? [] : DataFile.InputsOf(input.Path, input.Read));
        try
        {
            return new Delivery(terminal, files, parsed.GetValue(_json))
            {
                Trace = Open(_trace),
                Model = Open(_model),
                Report = Open(_report),
            };
        }
        catch
        {
            files.Dispose();
            throw;
        }

        Stream? Open(Option<string?>? flag) => flag is null ? null : files.Open(parsed.GetValue(flag));
    }
}
