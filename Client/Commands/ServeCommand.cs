using System.CommandLine;
using OrleansVif.Client.Serving;

namespace OrleansVif.Client.Commands;

/// <summary><c>serve</c>: the engine of the Python and R packages.</summary>
internal sealed class ServeCommand : Command
{
    public ServeCommand(Terminal terminal)
        : base(Server.Name, "Answer the Python and R packages, on standard input and output.")
    {
        SetAction(async (_, cancellation) =>
        {
            var input = new StreamReader(Console.OpenStandardInput());
            await new Server(input, terminal).RunAsync(cancellation);
        });
    }
}
