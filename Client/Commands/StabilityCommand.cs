using OrleansVif.Client.Flags;
using OrleansVif.Grains;

namespace OrleansVif.Client.Commands;

/// <summary><c>stability</c>: selects under random orders of the candidates.</summary>
internal sealed class StabilityCommand : JobCommand
{
    public StabilityCommand(Terminal terminal)
        : base("stability", "Count how often each term is chosen under random orders of the columns.")
    {
        var method = this.Method();
        var orders = this.Number<int>("--orders", "The random orders. [default: 100]");
        var problem = new ProblemFlags(this, hasOrder: false);
        Runs<StabilityResult>(terminal, parsed =>
        {
            var (data, options) = problem.Read(parsed);
            var job = new StabilityJob(data, options with { Method = parsed.GetValue(method) ?? options.Method });
            return job with { Orders = parsed.GetValue(orders) ?? job.Orders };
        });
    }
}
