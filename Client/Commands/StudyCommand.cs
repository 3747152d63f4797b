using OrleansVif.Client.Flags;
using OrleansVif.Grains;

namespace OrleansVif.Client.Commands;

/// <summary><c>study</c>: runs the paper's simulation.</summary>
internal sealed class StudyCommand : JobCommand
{
    private const string Summary =
        "Count how often methods find the true terms of simulated data. Lists such as --theta 0.1,0.85 give a table.";

    public StudyCommand(Terminal terminal)
        : base("study", Summary)
    {
        var usual = new StudyOptions();
        var designs = new SimulationFlags(this);
        var methods = this.Methods(usual.Methods);
        var runs = this.Number<int>("--runs", "The runs of each design. [default: 200]");
        var tuning = new TuningFlags(this);
        Runs<StudyResult>(terminal, parsed =>
        {
            var selection = tuning.Apply(parsed, usual.Selection);
            var cells = designs.Read(parsed, selection.Seed);
            return new StudyJob(new StudyOptions
            {
                Designs = cells,
                Methods = parsed.GetMethods(methods, usual.Methods, isGeneral: cells[0].Family != Family.Gaussian),
                Runs = parsed.GetValue(runs) ?? usual.Runs,
                Selection = selection,
            });
        });
    }
}
