using System.Security.Cryptography;

namespace OrleansVif.Tests.Cluster;

/// <summary>Jobs that take long enough to be hit by a fault, and their results when nothing disturbs them.</summary>
public sealed class LongJobs : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly Lazy<Task<(string Result, string Trace)>> _select;

    public LongJobs() => _select = new(async () =>
    {
        (await Tool.RunAsync("simulate", "--rows", "8000", "--columns", "600", "--contamination", "outliers", "--output", Data)).Succeeded();
        return (Bits((await Tool.RunAsync([.. Select, "--json", "--trace", _folder["trace.csv"], "--in-process"])).Json), Hash(_folder["trace.csv"]));
    });

    public string Data => _folder["long.parquet"];

    public string[] Select => ["select", Data, "--response", "y", "--interactions"];

    /// <summary>Makes the data, the first time, and gives the undisturbed result and the hash of its trace.</summary>
    public Task<(string Result, string Trace)> Undisturbed => _select.Value;

    public static string Hash(string path) => Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(path)));

    public void Dispose() => _folder.Dispose();
}
