using System.CommandLine;
using System.Text.Json;
using OrleansVif.Client.Flags;

namespace OrleansVif.Client.Serving;

/// <summary>One command of a package, with its values apart from each other so that none needs quoting.</summary>
/// <param name="Command">Its words, such as <c>jobs</c> and <c>status</c>.</param>
/// <param name="Operands">Its files or ids.</param>
/// <param name="Flags">The values of its flags, by their names without the leading dashes.</param>
internal sealed record Request(string[] Command, string[] Operands, Dictionary<string, JsonElement> Flags)
{
    /// <summary>Whether it limits the memory of the process, which then serves no other.</summary>
    public bool IsLast => Flags.ContainsKey("memory");

    /// <summary>The same as a command line.</summary>
    public string[] Arguments(Command root)
    {
        var command = root;
        foreach (string word in Command)
        {
            command = command.Subcommands.FirstOrDefault(known => known.Name == word && word != Server.Name)
                ?? throw new InputException($"There is no command {Wording.Quote(word)} to serve.");
        }

        InputException.Require(!Operands.Contains("-"), "Standard input holds the requests. Name a file.");
        return [.. Command, .. Flags.SelectMany(flag => Words(Find(command, flag.Key), flag.Value)), "--", .. Operands];
    }

    private static Option Find(Command command, string name) =>
        command.Options.FirstOrDefault(option => option.Name == $"--{name}") ?? throw new InputException(
            $"{command.Name} has no option {Wording.Quote(name)}. "
            + Wording.Suggest(name, [.. command.Options.Select(option => option.Name[2..])]));

    private static IEnumerable<string> Words(Option flag, JsonElement value)
    {
        if (value.ValueKind == JsonValueKind.Null) return [];
        if (flag is Option<bool>)
        {
            bool isOn = value.ValueKind == JsonValueKind.True;
            InputException.Require(isOn || value.ValueKind == JsonValueKind.False, $"{flag.Name} is true or false.");
            return isOn ? [flag.Name] : [];
        }

        string[] texts = value.ValueKind switch
        {
            JsonValueKind.Array => [.. value.EnumerateArray().Select(Text)],
            JsonValueKind.Object =>
                [.. value.EnumerateObject().Select(pair => pair.Name + Flag.Mark + Text(pair.Value))],
            _ => [Text(value)],
        };
        if (flag is Option<string[]>) return texts.SelectMany(text => new[] { flag.Name, Flag.Mark + text });
        string joined = string.Join(',', texts);
        return joined.Length == 0 ? [flag.Name, ""] : [$"{flag.Name}={joined}"];
    }

    private static string Text(JsonElement value) =>
        value.ValueKind == JsonValueKind.String ? value.GetString()! : value.GetRawText();
}
