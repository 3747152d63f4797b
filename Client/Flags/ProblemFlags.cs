using System.CommandLine;
using OrleansVif.Columns;
using OrleansVif.Grains;

namespace OrleansVif.Client.Flags;

/// <summary>The flags that state a problem on a data file: its response, its terms and the tuning.</summary>
internal sealed class ProblemFlags(Command command, bool hasOrder = true)
{
    private readonly Option<string?> _response =
        command.Text("--response", "NAME", "The column to explain.", required: true);

    private readonly ValueFlag<Family> _family = command.Family();

    private readonly Option<string?> _event =
        command.Text("--event", "LEVEL", "binomial: the value to model. [default: 1, true, yes, or else the rarer]");

    private readonly Option<string?> _weights =
        command.Text("--weights", "COLUMN", "Sampling weights: a row stands for so many of the population.");

    private readonly Option<string?> _offset =
        command.Text("--offset", "COLUMN", "A column to add to the linear predictor as it is.");

    private readonly Option<string?> _exposure =
        command.Text("--exposure", "COLUMN", "A column whose logarithm to add, such as the years at risk of a count.");

    private readonly Option<string?> _subject =
        command.Text("--subject", "COLUMN", "The column that says which rows belong together, such as a patient's id.");

    private readonly Option<bool> _interactions =
        command.Switch("--interactions", "Make the product of every pair of terms a candidate too.");

    private readonly Option<string[]> _keep =
        command.Names("--keep", "A,B", "Columns or terms to force into the model.");

    private readonly Option<string[]> _reference =
        command.Names("--reference", "COLUMN=LEVEL", "The level that gets no term. [default: the most frequent]");

    private readonly ValueFlag<MissingPolicy> _missing =
        command.Choice<MissingPolicy>("--missing", "What to do with missing cells. [default: median]");

    private readonly ValueFlag<CandidateOrder>? _order = hasOrder
        ? command.Choice<CandidateOrder>("--order", "VIF: the order of the candidates. [default: file]")
        : null;

    private readonly TuningFlags _tuning = new(command);
    private readonly ReadFlags _read = new(command);

    public (DataReference Data, SelectionOptions Options) Read(ParseResult parsed)
    {
        var data = _read.Read(parsed);
        string response = parsed.GetRequiredValue(_response)!;
        var family = parsed.GetValue(_family) ?? Family.Gaussian;
        bool mayHaveLevels = family == Family.Binomial;
        InputException.Require(
            !data.Read.Exclude.Contains(response) && (mayHaveLevels || !data.Read.Categorical.Contains(response)),
            $"The response {Wording.Quote(response)} is also named by --exclude or --categorical. Remove it there.");

        CandidateOrder? order = _order is { } flag ? parsed.GetValue(flag) : null;
        var options = new SelectionOptions
        {
            Response = response,
            Family = family,
            Event = parsed.GetValue(_event),
            Weights = parsed.GetValue(_weights),
            Offset = parsed.GetValue(_offset),
            Exposure = parsed.GetValue(_exposure),
            Subject = parsed.GetValue(_subject),
            Interactions = parsed.GetValue(_interactions),
            Keep = parsed.GetValue(_keep) ?? [],
            Reference = ReferenceLevels(parsed.GetValue(_reference) ?? []),
            Missing = parsed.GetValue(_missing) ?? MissingPolicy.Median,
            Order = order ?? CandidateOrder.File,
        };
        data.Read.Subject = options.Subject;

        // A boolean has levels only if it is read as categorical.
        var booleans = options.Reference.Where(pair => Spelling.Truth(pair.Value) == 1).Select(pair => pair.Key);
        data.Read.Categorical = [.. data.Read.Categorical.Union(booleans)];

        // These are no candidates in any case, and must be read.
        data.Read.Exclude = [.. data.Read.Exclude.Except([options.Weights!, options.Offset!, options.Exposure!])];
        return (data, _tuning.Apply(parsed, options));
    }

    private static Dictionary<string, string> ReferenceLevels(string[] pairs)
    {
        Dictionary<string, string> levels = [];
        foreach (string pair in pairs)
        {
            if (pair.Split(pair.Contains(Flag.Mark) ? Flag.Mark : '=', 2) is not [var column, var level])
                throw new InputException($"--reference {Wording.Quote(pair)} must have the form COLUMN=LEVEL.");
            levels[column] = level;
        }

        return levels;
    }
}
