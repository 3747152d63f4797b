using OrleansVif.Cluster;

namespace OrleansVif.Client.Running;

/// <summary>A running cluster, and the files that open it.</summary>
internal sealed class ClusterTarget(string address, string? certificate, string? key, string? authority, bool verbose)
{
    public Task<ClusterConnection> ConnectAsync(CancellationToken cancellation)
    {
        var tls = TlsFiles.Of(certificate, key, authority);
        return ClusterConnection.ConnectAsync(address, tls, verbose ? Placement.ShowLog : null, cancellation);
    }
}
