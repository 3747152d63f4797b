using static OrleansVif.Benchmarks.Jobs.Bench;

namespace OrleansVif.Benchmarks.Jobs;

/// <summary>Robust stepwise selection from a file to its result, in turns with a peer.</summary>
/// <param name="Peer">Runs the peer.</param>
/// <param name="File">The data.</param>
/// <param name="Response">Its response.</param>
/// <param name="Targets">Its true terms.</param>
internal sealed record Race(Func<Task<Measured>> Peer, string File, string Response, string[] Targets)
{
    private const int Runs = 7;

    /// <summary>Prints a table, and returns the rounds, each with the peer, the embedded silo and no silo.</summary>
    public async Task<List<Measured[]>> RunAsync(Bench bench, string title, string peer)
    {
        string[] args = ["select", File, "--response", Response, "--method", "robust-stepwise", "--json"];
        List<Measured[]> rounds = [];
        while (rounds.Count < Runs)
        {
            rounds.Add([
                await Peer(),
                await Bench.RunAsync(bench.Tool(), args),
                await Bench.RunAsync(bench.Tool(), [.. args, "--in-process"]),
            ]);
        }

        Table(title, "Program", "Start to exit, seconds", "Peer ÷ this", "Peak memory", "True terms", "False terms");
        foreach (var (i, name) in new[] { peer, "`robust-stepwise`", "The same with `--in-process`" }.Index())
        {
            var run = rounds.MedianBy(round => round[i].Wall)[i];
            double ratio = rounds.Select(round => round[0].Wall / round[i].Wall).ToArray().Quartile(2);
            Row([name, $"{run.Wall:F2}", $"{ratio:F2}", Megabytes(run.Peak), .. i == 0 ? ["", ""] : Judge(run)]);
        }

        return rounds;
    }

    private string[] Judge(Measured run) =>
        [$"{run.Selected.Intersect(Targets).Count()} of {Targets.Length}", $"{run.Selected.Except(Targets).Count()}"];
}
