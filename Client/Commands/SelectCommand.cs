using OrleansVif.Client.Flags;
using OrleansVif.Grains;

namespace OrleansVif.Client.Commands;

/// <summary><c>select</c>: picks the terms that matter, and fits them.</summary>
internal sealed class SelectCommand : JobCommand
{
    public SelectCommand(Terminal terminal)
        : base("select", "Pick the terms that matter, and fit them.")
    {
        var method = this.Method();
        var problem = new ProblemFlags(this);
        var inference = new InferenceFlags(this);
        var shards = this.Number<int>("--shards", "The shard grains. [default: one for each silo]");
        Runs<SelectionResult>(terminal, parsed =>
        {
            var (data, options) = problem.Read(parsed);
            options = inference.Apply(parsed, options with { Method = parsed.GetValue(method) ?? options.Method });
            return new SelectJob(data, options) { Shards = parsed.GetValue(shards) };
        });
    }
}
