using System.CommandLine;

namespace OrleansVif.Client.Flags;

/// <summary>The flags of a simulation's design. Several values of a flag give every combination.</summary>
internal sealed class SimulationFlags(Command command)
{
    private readonly Option<SimulationDesign[]> _design = command.Several(
        "--design",
        "KIND",
        "paper, sites, firms, subjects or rare-dummies. The last four have their own sizes, and no true terms unless "
        + "you give --targets. [default: paper]",
        Flag.ParseChoice<SimulationDesign>);

    private readonly ValueFlag<Family> _family = command.Family();

    private readonly Option<int[]> _rows =
        command.Several("--rows", "N", "The rows. [default: 1000]", Flag.ParseNumber<int>);

    private readonly Option<int[]> _columns =
        command.Several("--columns", "P", "The covariates. [default: 100]", Flag.ParseNumber<int>);

    private readonly ValueFlag<int> _targets =
        command.Number<int>("--targets", "The true terms among them. [default: 5]");

    private readonly Option<double[]> _theta = command.Several(
        "--theta", "X", "The correlation between true terms. [default: 0.1]", Flag.ParseNumber<double>);

    private readonly Option<Contamination[]> _contamination = command.Several(
        "--contamination",
        "KIND",
        "What is wrong with the data: none, response, outliers, leverage, far, cells, sentinels or cluster. "
        + "[default: none]",
        Flag.ParseChoice<Contamination>);

    public SimulationOptions[] Read(ParseResult parsed, long seed)
    {
        return
        [
            .. from design in Values(_design, SimulationDesign.Paper)
               let usual = SimulationOptions.For(design) with { Seed = seed }
               from rows in Values(_rows, usual.Rows)
               from columns in Values(_columns, usual.Columns)
               from theta in Values(_theta, usual.Theta)
               from contamination in Values(_contamination, usual.Contamination)
               select usual with
               {
                   Family = parsed.GetValue(_family) ?? usual.Family,
                   Rows = rows,
                   Columns = columns,
                   Targets = parsed.GetValue(_targets) ?? usual.Targets,
                   Theta = theta,
                   Contamination = contamination,
               },
        ];

        T[] Values<T>(Option<T[]> flag, T fallback) =>
            parsed.GetValue(flag) is { Length: > 0 } given ? given : [fallback];
    }
}
