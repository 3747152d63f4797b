using System.CommandLine;
using System.Globalization;
using OrleansVif.Client.Flags;
using OrleansVif.Client.Printing;
using OrleansVif.Client.Running;
using OrleansVif.Grains;

namespace OrleansVif.Client.Commands;

/// <summary>What <c>jobs list</c> prints.</summary>
internal sealed record JobList(IReadOnlyList<JobStatus> Jobs);

/// <summary><c>jobs</c>: looks after the jobs on a cluster.</summary>
internal sealed class JobsCommand : Command
{
    private readonly Terminal _terminal;

    public JobsCommand(Terminal terminal)
        : base("jobs", "List, follow, fetch, cancel and delete the jobs on a cluster.")
    {
        _terminal = terminal;
        Add("list", "List all jobs, oldest first.", hasId: false, async (jobs, _, token) => new JobList(await jobs.ListAsync(token)));
        Add("status", "Show a job's state, phase, progress and terms so far.", hasId: true, async (jobs, id, token) => await jobs.GetStatusAsync(id, token));
        Add("cancel", "Stop a job.", hasId: true, async (jobs, id, token) => await jobs.CancelAsync(id, token));
        Add("delete", "Remove a finished job, with its result and trace.", hasId: true, async (jobs, id, token) =>
        {
            var last = await jobs.GetStatusAsync(id, token);
            await jobs.DeleteAsync(id, token);
            return last with { Phase = "deleted" };
        });

        var result = new Command("result", "Wait for a job, and print what its own command prints.");
        var (job, output, cluster) = (result.Operand("ID", "The job's id."), new OutputFlags(result, isSelection: true), new ClusterFlags(result, required: true));
        result.SetAction(async (parsed, token) =>
        {
            using var delivery = output.Open(parsed, terminal, input: null);
            await using var connection = await cluster.Read(parsed)!.ConnectAsync(token);
            await ClusterRun.DeliverAsync(connection.Jobs, parsed.GetRequiredValue(job), terminal, delivery, token);
        });
        Subcommands.Add(result);
    }

    private static string Time(DateTimeOffset? time) => time?.ToString("u", CultureInfo.InvariantCulture) ?? "";

    private static string Percent(double fraction) => Grid.Fixed(Math.Floor(100 * fraction), 0) + "%";

    private void Add(string name, string description, bool hasId, Func<JobClient, string, CancellationToken, Task<object>> ask)
    {
        var command = new Command(name, description);
        var (id, json, cluster) = (hasId ? command.Operand("ID", "The job's id.") : null, command.Json(), new ClusterFlags(command, required: true));
        command.SetAction(async (parsed, token) =>
        {
            await using var connection = await cluster.Read(parsed)!.ConnectAsync(token);
            object answer = await ask(connection.Jobs, id is null ? "" : parsed.GetRequiredValue(id), token);
            if (parsed.GetValue(json)) JsonOutput.Print(_terminal, answer);
            else if (answer is JobList list) Print(list);
            else Print((JobStatus)answer);
        });
        Subcommands.Add(command);
    }

    private void Print(JobList list) => new Grid(
        ["Job", "State", "Submitted", "Finished", "Progress"],
        list.Jobs.Select(job => new[] { job.Id, Wording.Name(job.State), Time(job.Submitted), Time(job.Finished), Percent(job.Progress) }),
        TextColumns: 4).Print(_terminal);

    private void Print(JobStatus job)
    {
        string[][] rows =
        [
            ["State", Wording.Name(job.State)], ["Phase", job.Phase], ["Progress", Percent(job.Progress)], ["Terms", string.Join(", ", job.Terms)],
            ["Submitted", Time(job.Submitted)], ["Finished", Time(job.Finished)], ["Silos", string.Join(", ", job.Silos)],
            ["Resumed from", job.ResumedFrom is double from ? Percent(from) : ""], ["Error", job.Error?.Message ?? ""],
        ];
        new Grid(["Job", job.Id], rows.Where(row => row[1].Length > 0), TextColumns: 2).Print(_terminal);
    }
}
