using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using System.Numerics;
using OrleansVif.Methods;

namespace OrleansVif.Client.Flags;

/// <summary>The kinds of flag that the commands share. Each adds its flag to a command and returns it.</summary>
internal static class Flag
{
    /// <summary>
    /// No argument of a process can hold a NUL. A request of a package starts a name with one to have it taken as it
    /// is, and puts one between a column and its level.
    /// </summary>
    public const char Mark = '\0';

    public static Option<bool> Switch(this Command command, string name, string help) =>
        command.With(new Option<bool>(name) { Description = help });

    public static Option<string?> Text(
        this Command command, string name, string value, string help, bool required = false) =>
        command.With(new Option<string?>(name) { Description = help, HelpName = value, Required = required });

    public static Option<bool> Json(this Command command) =>
        command.Switch("--json", "Print the result as one JSON object.");

    public static ValueFlag<T> Number<T>(this Command command, string name, string help)
        where T : struct, INumber<T>
    {
        string placeholder = typeof(T) == typeof(double) ? "X" : "N";
        return command.Value(name, placeholder, help, ParseNumber<T>);
    }

    public static ValueFlag<T> Choice<T>(this Command command, string name, string help)
        where T : struct, Enum
    {
        string[] names = NamesOf(typeof(T));
        var flag = command.Value(name, string.Join('|', names), help, ParseChoice<T>);
        flag.Option.CompletionSources.Add(names);
        return flag;
    }

    public static ValueFlag<T> Value<T>(
        this Command command, string name, string value, string help, Func<string, T> parse)
        where T : struct => new(command.Parsed<object?>(name, value, help, text => parse(text)));

    public static T? GetValue<T>(this ParseResult parsed, ValueFlag<T> flag)
        where T : struct => (T?)parsed.GetValue(flag.Option);

    /// <summary>A flag that takes several values, separated by commas.</summary>
    public static Option<T[]> Several<T>(
        this Command command, string name, string value, string help, Func<string, T> parse)
    {
        return command.Parsed(name, value, help, ParseAll);

        T[] ParseAll(string text) => [.. text.Split(',', StringSplitOptions.TrimEntries).Select(parse)];
    }

    public static ValueFlag<Method> Method(this Command command)
    {
        string[] names = MethodNames();
        var flag = command.Value("--method", string.Join('|', names), "The method. [default: robust-vif]", ParseMethod);
        flag.Option.CompletionSources.Add(names);
        return flag;
    }

    public static Option<Method[]> Methods(this Command command, IEnumerable<Method> defaults)
    {
        string help = $"The methods to compare. [default: {Names(defaults)}, and {Names(GeneralMethods)} where those "
            + "do not apply]";
        return command.Several("--methods", "A,B", help, ParseMethod);

        static string Names(IEnumerable<Method> methods) => string.Join(',', methods.Select(MethodTable.NameOf));
    }

    /// <summary>The methods that were given, or else the defaults for a linear or a general problem.</summary>
    public static IReadOnlyList<Method> GetMethods(
        this ParseResult parsed, Option<Method[]> flag, IReadOnlyList<Method> linear, bool isGeneral)
    {
        if (parsed.GetValue(flag) is { Length: > 0 } given) return given;
        return isGeneral ? GeneralMethods : linear;
    }

    public static ValueFlag<Family> Family(this Command command) =>
        command.Choice<Family>(
            "--family", "The response: a measurement, one of two values, or a count. [default: gaussian]");

    private static Method[] GeneralMethods => [OrleansVif.Method.RobustStepwise, OrleansVif.Method.Lasso];

    /// <summary>
    /// A flag that takes names separated by commas, and may be repeated. <c>\,</c> is a comma in a name.
    /// </summary>
    public static Option<string[]> Names(this Command command, string name, string value, string help) =>
        command.With(new Option<string[]>(name)
        {
            Description = help,
            HelpName = value,
            CustomParser = result => [.. result.Tokens.SelectMany(token => SplitNames(token.Value))],
        });

    /// <summary>A flag whose parser explains a bad value by throwing <see cref="InputException"/>.</summary>
    public static Option<T> Parsed<T>(
        this Command command, string name, string value, string help, Func<string, T> parse)
    {
        return command.With(new Option<T>(name)
        {
            Description = help,
            HelpName = value,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = ParseOrExplain,
        });

        T? ParseOrExplain(ArgumentResult result)
        {
            try
            {
                return parse(result.Tokens[^1].Value);
            }
            catch (InputException e)
            {
                result.AddError($"{name}: {e.Message}");
                return default;
            }
        }
    }

    public static Argument<string> Operand(this Command command, string name, string help)
    {
        var argument = new Argument<string>(name) { Description = help };
        command.Arguments.Add(argument);
        return argument;
    }

    public static T ParseNumber<T>(string text)
        where T : struct, INumber<T>
    {
        bool isNumber = T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
        if (isNumber && T.IsFinite(number)) return number;
        string kind = typeof(T) == typeof(double) ? "number" : "whole number in range";
        throw new InputException($"{Wording.Quote(text)} is not a {kind}.");
    }

    public static T ParseChoice<T>(string text)
        where T : struct, Enum
    {
        string[] names = NamesOf(typeof(T));
        return Array.IndexOf(names, text.ToLowerInvariant()) is >= 0 and int index
            ? Enum.GetValues<T>()[index]
            : throw NotOneOf(text, names);
    }

    private static Method ParseMethod(string text) => MethodTable.Find(text)?.Id ?? throw NotOneOf(text, MethodNames());

    private static string[] MethodNames() => [.. MethodTable.All.Select(method => method.Name)];

    private static InputException NotOneOf(string text, string[] names) =>
        new($"{Wording.Quote(text)} is not one of {string.Join(", ", names)}.");

    private static IEnumerable<string> SplitNames(string text)
    {
        if (text.StartsWith(Mark)) return [text[1..]];
        string masked = text.Replace(@"\,", $"{Mark}", StringComparison.Ordinal);
        string[] names = masked.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return names.Select(name => name.Replace(Mark, ','));
    }

    private static string[] NamesOf(Type choices) => Array.ConvertAll(Enum.GetNames(choices), Wording.Name);

    private static Option<T> With<T>(this Command command, Option<T> option)
    {
        command.Options.Add(option);
        return option;
    }
}
