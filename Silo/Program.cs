using System.CommandLine;
using Microsoft.Extensions.Options;
using OrleansVif;
using OrleansVif.Grains;
using OrleansVif.Silo;

const int Failed = SiloExit.Failed;
const int BadSetting = 2;

var flags = new SiloFlags();
flags.SetAction((parsed, _) => RunAsync(parsed));
var command = flags.Parse(args);
if (command.Errors.Count > 0)
    return await FailAsync($"{UsageError(command)} See 'orleans-vif-silo --help'.", BadSetting);
return await command.InvokeAsync(new InvocationConfiguration { ProcessTerminationTimeout = null });

async Task<int> RunAsync(ParseResult parsed)
{
    try
    {
        await SiloHost.RunAsync(flags.Read(parsed), TimeProvider.System);
        return 0;
    }
    catch (Exception e) when (e is InputException or OptionsValidationException)
    {
        return await FailAsync(e.Message, BadSetting);
    }
    catch (JobException e)
    {
        return await FailAsync(e.Message, Failed);
    }
    catch (Exception e)
    {
        return await FailAsync($"The silo stopped. {e.GetBaseException().Message}", Failed);
    }
}

static string UsageError(ParseResult command)
{
    if (command.UnmatchedTokens is not [var stray, ..]) return command.Errors[0].Message;

    // A stray word may be the value of a misspelt flag, and so a secret.
    if (!stray.StartsWith('-')) return "An argument is not expected.";
    string flag = stray.Split('=')[0];
    return $"'{flag}' is not expected.";
}

static async Task<int> FailAsync(string message, int exitCode)
{
    await Console.Error.WriteLineAsync($"error: {message}");
    return exitCode;
}
