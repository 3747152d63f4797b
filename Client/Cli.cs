using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using OrleansVif.Client.Commands;
using OrleansVif.Client.Flags;
using OrleansVif.Grains;
using OrleansVif.Running;

namespace OrleansVif.Client;

/// <summary>The command line: its commands, and how their failures reach the user.</summary>
internal static class Cli
{
    public const int Done = 0, Failed = 1, BadInput = 2, Interrupted = 130;

    private static readonly (string Name, Func<Terminal, Command> Create)[] Commands =
    [
        ("select", terminal => new SelectCommand(terminal)),
        ("cv", terminal => new CrossValidationCommand(terminal)),
        ("stability", terminal => new StabilityCommand(terminal)),
        ("predict", terminal => new PredictCommand(terminal)),
        ("inspect", terminal => new InspectCommand(terminal)),
        ("simulate", terminal => new SimulateCommand(terminal)),
        ("study", terminal => new StudyCommand(terminal)),
        ("jobs", terminal => new JobsCommand(terminal)),
        ("serve", terminal => new ServeCommand(terminal)),
    ];

    /// <summary>All commands or, since building them takes time, only the one that the arguments start with.</summary>
    public static RootCommand Build(Terminal terminal, string? first = null)
    {
        var root = new RootCommand("Robust variable selection for large, dirty data.") { GlobalFlags.Verbose };
        bool isKnown = Array.Exists(Commands, command => command.Name == first);
        foreach (var (name, create) in Commands)
        {
            if (!isKnown || name == first) root.Subcommands.Add(create(terminal));
        }

        return root;
    }

    public static async Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken cancellation)
    {
        // A column's name may start with @, so that must not mean "read arguments from a file".
        var parsing = new ParserConfiguration { ResponseFileTokenReplacer = null };
        var root = Build(terminal, args.FirstOrDefault());
        var parsed = root.Parse(args.Length == 0 ? ["--help"] : args, parsing);
        if (parsed.Action is ParseErrorAction) return Usage(parsed, terminal);
        try
        {
            var configuration = new InvocationConfiguration
            {
                Output = terminal.Out,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            return await parsed.InvokeAsync(configuration, cancellation);
        }
        catch (Exception) when (cancellation.IsCancellationRequested)
        {
            terminal.Note("Interrupted.");
            return Interrupted;
        }
        catch (Exception e)
        {
            terminal.Note(Terminal.ErrorMark + Explain(e));
            if (parsed.GetValue(GlobalFlags.Verbose)) terminal.Error.WriteLine(e);
            return e is InputException ? BadInput : Failed;
        }
    }

    private static string Explain(Exception failure) => failure switch
    {
        InputException or JobException or IOException or UnauthorizedAccessException => failure.Message,
        OutOfMemoryException => MemoryEstimate.Exhausted,
        _ => $"{failure.Message.ReplaceLineEndings(" ")} This is a fault in orleans-vif. "
            + "Please report it, with the output of --verbose.",
    };

    private static int Usage(ParseResult parsed, Terminal terminal)
    {
        if (parsed.UnmatchedTokens is [var token, ..])
        {
            var command = parsed.CommandResult.Command;
            var flags = command.Options.Select(option => option.Name);
            var subcommands = command.Subcommands.Select(subcommand => subcommand.Name);
            string suggestion = Wording.Suggest(token, [.. flags, .. subcommands]);
            terminal.Note($"{Terminal.ErrorMark}{Wording.Quote(token)} is not expected here. {suggestion}");
        }
        else
        {
            terminal.Note(Terminal.ErrorMark + parsed.Errors[0].Message);
        }

        List<string> path = [];
        for (var result = parsed.CommandResult; result.Parent is CommandResult parent; result = parent)
            path.Insert(0, result.Command.Name);
        terminal.Note($"See '{string.Join(' ', ["orleans-vif", .. path, "--help"])}'.");
        return BadInput;
    }
}
