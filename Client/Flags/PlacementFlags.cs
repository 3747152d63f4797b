using System.CommandLine;
using OrleansVif.Client.Running;

namespace OrleansVif.Client.Flags;

/// <summary>The flags that say where a job runs. None of them changes its result.</summary>
internal sealed class PlacementFlags(Command command)
{
    private const int MostSilos = 16, MostThreads = 1024;
    private const long LeastMemory = 128 << 20;

    private readonly Option<bool> _inProcess = command.Switch("--in-process", "Run on threads, without Orleans.");
    private readonly ValueFlag<int> _silos = command.Number<int>("--silos", "The silos to embed. [default: 1]");

    private readonly ValueFlag<int> _threads =
        command.Number<int>("--threads", "The compute threads of a local run. [default: all cores]");

    private readonly ValueFlag<long> _memory = command.Value(
        "--memory",
        "SIZE",
        "The memory of a local run, such as 2GB, and at least 128MB. Data beyond it stays on disk.",
        ParseMemory);

    private readonly ClusterFlags _cluster = new(command);

    private readonly Option<bool> _detach =
        command.Switch("--detach", "With --cluster: print the job's id and return.");

    private readonly Option<bool> _remote = command.Switch(
        "--remote", "With --cluster: FILE is in the cluster's data root. [default: only if it is not here]");

    private readonly Option<string?> _name = command.Text(
        "--job-name",
        "NAME",
        "With --cluster: ends the job's id, so that running the command again starts no second job.");

    public Placement Read(ParseResult parsed)
    {
        int? silos = parsed.GetValue(_silos);
        int? threads = parsed.GetValue(_threads);
        bool isInProcess = parsed.GetValue(_inProcess);
        InputException.Require(
            silos is null or (>= 1 and <= MostSilos), $"--silos must be between 1 and {MostSilos}.");
        InputException.Require(
            threads is null or (>= 1 and <= MostThreads), $"--threads must be between 1 and {MostThreads}.");
        InputException.Require(
            silos is null || !isInProcess, "--in-process runs no silos. Leave out either it or --silos.");

        var cluster = _cluster.Read(parsed);
        if (cluster is null)
        {
            Refuse(parsed, [_detach, _remote, _name], "needs --cluster.");
        }
        else
        {
            Option[] local = [_inProcess, _silos.Option, _threads.Option, _memory.Option];
            Refuse(parsed, local, "is for a local run. With --cluster, the silos' own settings apply.");
        }

        return new Placement(
            Silos: isInProcess ? 0 : silos ?? 1,
            Threads: threads ?? Environment.ProcessorCount,
            Memory: parsed.GetValue(_memory),
            Verbose: parsed.GetValue(GlobalFlags.Verbose))
        {
            Cluster = cluster,
            Detach = parsed.GetValue(_detach),
            IsRemote = parsed.GetValue(_remote),
            JobName = parsed.GetValue(_name),
        };
    }

    private static long ParseMemory(string text)
    {
        if (ByteSize.TryParse(text, out long bytes) && bytes >= LeastMemory) return bytes;
        throw new InputException($"{Wording.Quote(text)} is not a size of at least 128MB, {ByteSize.Examples}.");
    }

    /// <summary>Refuses the first of some flags that the user gave.</summary>
    private static void Refuse(ParseResult parsed, Option[] flags, string reason)
    {
        var given = flags.FirstOrDefault(flag => parsed.GetResult(flag) is { Implicit: false });
        if (given is not null) throw new InputException($"{given.Name} {reason}");
    }
}
