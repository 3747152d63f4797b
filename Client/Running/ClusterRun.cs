using OrleansVif.Client.Printing;
using OrleansVif.Cluster;
using OrleansVif.Data.Input;
using OrleansVif.Grains;

namespace OrleansVif.Client.Running;

/// <summary>A running cluster, and the files that open it.</summary>
internal sealed class ClusterTarget(string address, string? certificate, string? key, string? authority, bool verbose)
{
    public Task<ClusterConnection> ConnectAsync(CancellationToken cancellation) =>
        ClusterConnection.ConnectAsync(address, TlsFiles.Of(certificate, key, authority), verbose ? Placement.ShowLog : null, cancellation);
}

/// <summary>Runs one job on a cluster.</summary>
internal static class ClusterRun
{
    public static async Task RunAsync(JobSpec spec, Placement placement, Terminal terminal, Delivery delivery, CancellationToken cancellation)
    {
        await using var cluster = await placement.Cluster!.ConnectAsync(cancellation);
        var jobs = cluster.Jobs;
        if (spec is DataJob { Data: var data } job && !placement.IsRemote && (data.Path == InputFile.StandardInput || Path.Exists(data.Path)))
            spec = job with { Data = await ProgressBar.ShowAsync(terminal, progress => jobs.UploadAsync(data.Path, progress, cancellation)) with { Read = data.Read } };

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
            using var brief = new CancellationTokenSource(TimeSpan.FromSeconds(3));
            var cancelling = (Task)jobs.CancelAsync(id, brief.Token);
            await cancelling.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            terminal.Note(cancelling.IsCompletedSuccessfully ? $"Cancelled job {id}." : $"Job {id} may still be running. 'jobs cancel' stops it.");
            throw;
        }
    }

    /// <summary>Waits for a job, and delivers what its own command would.</summary>
    public static async Task DeliverAsync(JobClient jobs, string id, Terminal terminal, Delivery delivery, CancellationToken cancellation)
    {
        object result = await ProgressBar.ShowAsync(terminal, progress => jobs.GetResultAsync<object>(id, progress, cancellation));
        if (delivery.Trace is not null) await jobs.DownloadTraceAsync(id, delivery.Trace, cancellation);
        delivery.Deliver(result);
    }
}
