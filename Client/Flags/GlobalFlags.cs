using System.CommandLine;

namespace OrleansVif.Client.Flags;

/// <summary>The flags that every command takes.</summary>
internal static class GlobalFlags
{
    public static readonly Option<bool> Verbose = new("--verbose")
    {
        Description = "Show Orleans' log, and the stack trace of a failure.",
        Recursive = true,
    };
}
