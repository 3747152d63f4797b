using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Orleans.Storage;
using Orleans.TestingHost;
using OrleansVif.Grains;

namespace OrleansVif.Tests.Release;

/// <summary>A silo of this build, on the store and the data root that release 0.1.0 left behind.</summary>
internal sealed class UpgradedSilo : IAsyncDisposable
{
    private readonly TempFolder _root = new();
    private readonly InProcessTestCluster _cluster;

    private UpgradedSilo()
    {
        // The jobs pin their file by its name, its size and this time.
        File.Copy(Files.College, _root["college.csv"]);
        File.SetLastWriteTimeUtc(_root["college.csv"], new DateTime(2020, 1, 1, 0, 0, 0, DateTimeKind.Utc));
        foreach (string name in Names) Storage.Records[name] = Stored(name);

        var builder = new InProcessTestClusterBuilder(1);
        builder.Options.ConfigureFileLogging = false;
        builder.ConfigureHost(host => host.Logging.ClearProviders());
        builder.ConfigureSilo((_, silo) =>
        {
            silo.Services.AddKeyedSingleton<IGrainStorage>(VifHostingExtensions.StorageName, Storage);
            silo.AddOrleansVif(options => options.DataRoot = _root.Root);
        });
        _cluster = builder.Build();
    }

    /// <summary>The ids of the stored jobs, and "registry".</summary>
    public static IEnumerable<string> Names =>
        Directory.GetFiles(Files.Fixture("release-0.1.0/jobs")).Select(path => Path.GetFileNameWithoutExtension(path));

    public JsonStorage Storage { get; } = new();

    public JobClient Jobs => new(_cluster.Client);

    public static string Stored(string name) => File.ReadAllText(Files.Fixture($"release-0.1.0/jobs/{name}.json"));

    public static async Task<UpgradedSilo> StartAsync()
    {
        var silo = new UpgradedSilo();
        await silo._cluster.DeployAsync();
        return silo;
    }

    public async ValueTask DisposeAsync()
    {
        await _cluster.DisposeAsync();
        _root.Dispose();
    }
}
