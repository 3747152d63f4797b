using OrleansVif.Client.Output;
using OrleansVif.Data.Input;
using OrleansVif.Grains;

namespace OrleansVif.Client.Running;

/// <summary>Runs one job on a cluster.</summary>
internal static class ClusterRun
{
    public static async Task RunAsync(
        JobSpec spec, Placement placement, Terminal terminal, Delivery delivery, CancellationToken cancellation)
    {
        await using var cluster = await placement.Cluster!.ConnectAsync(cancellation);
        var jobs = cluster.Jobs;
        if (spec is DataJob job && !placement.IsRemote)
            spec = job with { Data = await UploadAsync(jobs, job.Data, terminal, cancellation) };

        string id = placement.JobName is { } name ? $"{spec.Command}-{name}" : spec.NewId();
        try
        {
            await jobs.SubmitAsync(spec, id, cancellation);
            if (!placement.Detach)
            {
                terminal.Note($"Submitted job {id}.");
                await DeliverAsync(jobs, id, terminal, delivery, cancellation);
                return;
            }

            if (delivery.HasFiles) terminal.Note($"No file is written now. Name it again to 'jobs result {id}'.");
            if (delivery.AsJson) JsonOutput.Print(terminal, await jobs.GetStatusAsync(id, cancellation));
            else terminal.Line(id);
        }
        catch (OperationCanceledException) when (!terminal.IsTerminated)
        {
            await TryCancelAsync(jobs, id, terminal);
            throw;
        }
    }

    /// <summary>Waits for a job, and delivers what its own command would.</summary>
    public static async Task DeliverAsync(
        JobClient jobs, string id, Terminal terminal, Delivery delivery, CancellationToken cancellation)
    {
        object result =
            await ProgressBar.ShowAsync(terminal, progress => jobs.GetResultAsync<object>(id, progress, cancellation));
        if (delivery.Trace is not null) await jobs.DownloadTraceAsync(id, delivery.Trace, cancellation);
        delivery.Deliver(result);
    }

    private static bool IsHere(string path) => path == InputFile.StandardInput || Path.Exists(path);

    /// <summary>Uploads the file and the joined table, as far as they are here and not already in the root.</summary>
    private static async Task<DataReference> UploadAsync(
        JobClient jobs, DataReference data, Terminal terminal, CancellationToken cancellation)
    {
        if (IsHere(data.Path)) data = await SendAsync(data.Path) with { Read = data.Read };
        if (data.Read.Join is not { } join || !IsHere(join)) return data;
        var table = await SendAsync(join);
        return data with { Read = data.Read with { Join = table.Path }, JoinName = table.Name };

        Task<DataReference> SendAsync(string path) =>
            ProgressBar.ShowAsync(terminal, progress => jobs.UploadAsync(path, progress, cancellation));
    }

    /// <summary>Gives the cluster a moment to cancel the job, and says whether it did.</summary>
    private static async Task TryCancelAsync(JobClient jobs, string id, Terminal terminal)
    {
        using var brief = new CancellationTokenSource(TimeSpan.FromSeconds(3));
        Task cancelling = jobs.CancelAsync(id, brief.Token);
        await cancelling.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (cancelling.IsCompletedSuccessfully) terminal.Note($"Cancelled job {id}.");
        else terminal.Note($"Job {id} may still be running. 'jobs cancel' stops it.");
    }
}
