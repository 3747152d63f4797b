using System.CommandLine;
using System.CommandLine.Invocation;
using System.CommandLine.Parsing;
using OrleansVif.Client.Commands;
using OrleansVif.Grains;
using OrleansVif.Running;

namespace OrleansVif.Client;

/// <summary>The command line: its commands, and how their failures reach the user.</summary>
internal static class Cli
{
    public const int Done = 0, Failed = 1, BadInput = 2, Interrupted = 130;

    public static readonly Option<bool> Verbose = new("--verbose") { Description = "Show Orleans' log, and the stack trace of a failure.", Recursive = true };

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
    ];

    /// <summary>All commands or, since building them takes time, only the one that the arguments start with.</summary>
    public static RootCommand Build(Terminal terminal, string? first = null)
    {
        var root = new RootCommand("Robust variable selection for large, dirty data.") { Verbose };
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
        var parsed = Build(terminal, args.FirstOrDefault()).Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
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
            terminal.Note(e switch
            {
                InputException or JobException or IOException or UnauthorizedAccessException => $"error: {e.Message}",
                OutOfMemoryException => $"error: {MemoryEstimate.Exhausted}",
                _ => $"error: {e.Message.ReplaceLineEndings(" ")} This is a fault in orleans-vif. Please report it, with the output of --verbose.",
            });
            if (parsed.GetValue(Verbose)) terminal.Error.WriteLine(e);
            return e is InputException ? BadInput : Failed;
        }
    }

    private static int Usage(ParseResult parsed, Terminal terminal)
    {
        var command = parsed.CommandResult.Command;
        string[] known = [.. command.Options.Select(option => option.Name), .. command.Subcommands.Select(subcommand => subcommand.Name)];
        if (parsed.UnmatchedTokens is [var token, ..]) terminal.Note($"error: {Wording.Quote(token)} is not expected here. {Wording.Suggest(token, known)}");
        else terminal.Note($"error: {parsed.Errors[0].Message}");

        List<string> path = [];
        for (var result = parsed.CommandResult; result.Parent is CommandResult parent; result = parent) path.Insert(0, result.Command.Name);
        terminal.Note($"See '{string.Join(' ', ["orleans-vif", .. path, "--help"])}'.");
        return BadInput;
    }
}
