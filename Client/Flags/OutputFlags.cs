using System.CommandLine;
using OrleansVif.Client.Printing;

namespace OrleansVif.Client.Flags;

/// <summary>The flags that say where a job's result goes.</summary>
internal sealed class OutputFlags(Command command, bool isSelection)
{
    private readonly Option<string?>? _trace = isSelection ? command.Text("--trace", "FILE.csv", "Write a row for every test.") : null;
    private readonly Option<bool> _json = command.Json();

    /// <summary>Opens the output files, so that a bad path fails before the work starts.</summary>
    public Delivery Open(ParseResult parsed, Terminal terminal, string? input)
    {
        var files = new OutputFiles(input ?? "");
        try
        {
            return new Delivery(terminal, files, parsed.GetValue(_json)) { Trace = files.Open(_trace is null ? null : parsed.GetValue(_trace)) };
        }
        catch
        {
            files.Dispose();
            throw;
        }
    }
}
