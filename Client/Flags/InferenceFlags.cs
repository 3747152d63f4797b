using System.CommandLine;

namespace OrleansVif.Client.Flags;

/// <summary>The flags that say how sure a single selection is of its terms and estimates.</summary>
internal sealed class InferenceFlags(Command command)
{
    private readonly ValueFlag<StandardErrors> _errors = command.Choice<StandardErrors>(
        "--errors", "The standard errors. [default: classic, and sandwich with --subject or --weights]");

    private readonly Option<bool> _standIns = command.Switch(
        "--stand-ins", "robust-stepwise: for each term, list the candidates that could be the true one.");

    private readonly ValueFlag<double> _confirm = command.Value(
        "--confirm",
        "FRACTION",
        "Hold this share of the rows back from the selection, and take estimates and p-values from them alone.",
        Flag.ParseNumber<double>);

    public SelectionOptions Apply(ParseResult parsed, SelectionOptions options) => options with
    {
        Errors = parsed.GetValue(_errors),
        StandIns = parsed.GetValue(_standIns),
        Confirm = parsed.GetValue(_confirm),
    };
}
