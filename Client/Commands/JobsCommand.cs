using System.CommandLine;
using System.Globalization;
using OrleansVif.Client.Flags;
using OrleansVif.Client.Output;
using OrleansVif.Client.Printing;
using OrleansVif.Client.Running;
using OrleansVif.Grains;

namespace OrleansVif.Client.Commands;

/// <summary><c>jobs</c>: looks after the jobs on a cluster.</summary>
internal sealed class JobsCommand : Command
{
    private readonly Terminal _terminal;

    public JobsCommand(Terminal terminal)
        : base("jobs", "List, follow, fetch, cancel and delete the jobs on a cluster.")
    {
        _terminal = terminal;
        Add("list", "List all jobs, oldest first.", hasId: false, ListAsync);
        Add("status", "Show a job's state, phase, progress and terms so far.", hasId: true, StatusAsync);
        Add("cancel", "Stop a job.", hasId: true, CancelAsync);
        Add("delete", "Remove a finished job, with its result and trace.", hasId: true, DeleteAsync);
        AddResult();
    }

    private delegate Task<object> Request(JobClient jobs, string id, CancellationToken token);

    private static async Task<object> ListAsync(JobClient jobs, string id, CancellationToken token) =>
        new JobList(await jobs.ListAsync(token));

    private static async Task<object> StatusAsync(JobClient jobs, string id, CancellationToken token) =>
        await jobs.GetStatusAsync(id, token);

    private static async Task<object> CancelAsync(JobClient jobs, string id, CancellationToken token) =>
        await jobs.CancelAsync(id, token);

    private static async Task<object> DeleteAsync(JobClient jobs, string id, CancellationToken token)
    {
        var last = await jobs.GetStatusAsync(id, token);
        await jobs.DeleteAsync(id, token);
        return last with { Phase = "deleted" };
    }

    private static string Time(DateTimeOffset? time) => time?.ToString("u", CultureInfo.InvariantCulture) ?? "";

    private static string Percent(double fraction) => Grid.Fixed(Math.Floor(100 * fraction), 0) + "%";

    private static string[] Row(JobStatus job) =>
        [job.Id, Wording.Name(job.State), Time(job.Submitted), Time(job.Finished), Percent(job.Progress)];

    private void Add(string name, string description, bool hasId, Request ask)
    {
        var command = new Command(name, description);
        var id = hasId ? command.Operand("ID", "The job's id.") : null;
        var json = command.Json();
        var cluster = new ClusterFlags(command, required: true);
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

    private void AddResult()
    {
        var command = new Command("result", "Wait for a job, and print what its own command prints.");
        var id = command.Operand("ID", "The job's id.");
        var output = new OutputFlags(command, isSelection: true);
        var cluster = new ClusterFlags(command, required: true);
        command.SetAction(async (parsed, token) =>
        {
            using var delivery = output.Open(parsed, _terminal, input: null);
            await using var connection = await cluster.Read(parsed)!.ConnectAsync(token);
            await ClusterRun.DeliverAsync(connection.Jobs, parsed.GetRequiredValue(id), _terminal, delivery, token);
        });
        Subcommands.Add(command);
    }

    private void Print(JobList list)
    {
        string[] header = ["Job", "State", "Submitted", "Finished", "Progress"];
        new Grid(header, list.Jobs.Select(Row), TextColumns: 4).Print(_terminal);
    }

    private void Print(JobStatus job)
    {
        string[][] rows =
        [
            ["State", Wording.Name(job.State)],
            ["Phase", job.Phase],
            ["Progress", Percent(job.Progress)],
            ["Terms", string.Join(", ", job.Terms)],
            ["Submitted", Time(job.Submitted)],
            ["Finished", Time(job.Finished)],
            ["Silos", string.Join(", ", job.Silos)],
            ["Resumed from", job.ResumedFrom is double from ? Percent(from) : ""],
            ["Error", job.Error?.Message ?? ""],
        ];
        new Grid(["Job", job.Id], rows.Where(row => row[1].Length > 0), TextColumns: 2).Print(_terminal);
    }
}
