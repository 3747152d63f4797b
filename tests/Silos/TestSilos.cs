using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Orleans.TestingHost;
using OrleansVif.Grains;
using OrleansVif.Grains.Hosting;

namespace OrleansVif.Tests.Silos;

/// <summary>Silos from Orleans' test host. Each has its own threads and reads the data root for itself.</summary>
internal sealed class TestSilos : IAsyncDisposable
{
    private TestSilos(InProcessTestCluster cluster, TempFolder root) => (Cluster, Root) = (cluster, root);

    public InProcessTestCluster Cluster { get; }

    public TempFolder Root { get; }

    public JobClient Jobs => new(Cluster.Client);

    public static async Task<TestSilos> StartAsync(short silos, Action<VifOptions>? configure = null)
    {
        var root = new TempFolder();
        File.Copy(Files.College, root["college.csv"]);
        var builder = new InProcessTestClusterBuilder(silos);
        builder.Options.ConfigureFileLogging = false;
        builder.ConfigureHost(host => host.Logging.ClearProviders());
        builder.ConfigureSilo((_, silo) => silo
            .AddMemoryGrainStorage(VifHostingExtensions.StorageName, storage => storage.GrainStorageSerializer = VifHostingExtensions.StorageSerializer)
            .UseInMemoryReminderService()
            .AddOrleansVif(options =>
            {
                options.DataRoot = root.Root;
                configure?.Invoke(options);
            }));
        var cluster = builder.Build();
        await cluster.DeployAsync();
        var started = new TestSilos(cluster, root);
        await Tool.UntilAsync(() => Task.FromResult(started.Services<SiloRoster>().All(roster => roster.Active.Length == silos)), "the silos know each other");
        return started;
    }

    public IEnumerable<T> Services<T>()
        where T : notnull => Cluster.Silos.Select(silo => silo.ServiceProvider.GetRequiredService<T>());

    public async Task<(TResult Result, JobStatus Status)> RunAsync<TResult>(JobSpec spec)
    {
        string id = await Jobs.SubmitAsync(spec, cancellationToken: Token);
        return (await Jobs.GetResultAsync<TResult>(id, cancellationToken: Token), await Jobs.GetStatusAsync(id, Token));
    }

    public async ValueTask DisposeAsync()
    {
        await Cluster.DisposeAsync();
        Root.Dispose();
    }
}
