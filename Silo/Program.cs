using System.CommandLine;
using Microsoft.Extensions.Options;
using OrleansVif;
using OrleansVif.Grains;
using OrleansVif.Silo;

var flags = new SiloFlags();
flags.SetAction(async (parsed, _) =>
{
    try
    {
        await SiloHost.RunAsync(flags.Read(parsed));
        return 0;
    }
    catch (Exception e)
    {
        bool isBadSetting = e is InputException or OptionsValidationException;
        await Console.Error.WriteLineAsync($"error: {(isBadSetting || e is JobException ? e.Message : $"The silo stopped. {e.GetBaseException().Message}")}");
        return isBadSetting ? 2 : 1;
    }
});

var command = flags.Parse(args);
if (command.Errors.Count == 0) return await command.InvokeAsync(new InvocationConfiguration { ProcessTerminationTimeout = null });

// A stray word may be the value of a misspelt flag, and so a secret.
string problem = command.UnmatchedTokens is [var stray, ..] ? $"{(stray.StartsWith('-') ? $"'{stray.Split('=')[0]}'" : "An argument")} is not expected." : command.Errors[0].Message;
await Console.Error.WriteLineAsync($"error: {problem} See 'orleans-vif-silo --help'.");
return 2;
