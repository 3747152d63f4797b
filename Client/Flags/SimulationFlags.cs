using System.CommandLine;

namespace OrleansVif.Client.Flags;

/// <summary>The flags of the paper's simulation design.</summary>
internal sealed class SimulationFlags(Command command)
{
    private readonly Option<int?> _rows = command.Number<int>("--rows", "The rows. [default: 1000]");
    private readonly Option<int?> _columns = command.Number<int>("--columns", "The covariates. [default: 100]");
    private readonly Option<int?> _targets = command.Number<int>("--targets", "The true terms among them. [default: 5]");
    private readonly Option<double?> _theta = command.Number<double>("--theta", "The correlation between true terms. [default: 0.1]");
    private readonly Option<Contamination?> _contamination = command.Choice<Contamination>("--contamination", "What is wrong with the data. [default: none]");

    public SimulationOptions Read(ParseResult parsed, long seed)
    {
        var defaults = new SimulationOptions();
        return new SimulationOptions
        {
            Rows = parsed.GetValue(_rows) ?? defaults.Rows,
            Columns = parsed.GetValue(_columns) ?? defaults.Columns,
            Targets = parsed.GetValue(_targets) ?? defaults.Targets,
            Theta = parsed.GetValue(_theta) ?? defaults.Theta,
            Contamination = parsed.GetValue(_contamination) ?? defaults.Contamination,
            Seed = seed,
        };
    }
}
