using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Orleans.Reminders;
using Orleans.TestingHost;
using OrleansVif.Grains;
using OrleansVif.Grains.Services;

namespace OrleansVif.Tests.Silos;

/// <summary>Silos from Orleans' test host. Each has its own threads and reads the data root for itself.</summary>
internal sealed class TestSilos : IAsyncDisposable
{
    private TestSilos(InProcessTestCluster cluster, TempFolder root) => (Cluster, Root) = (cluster, root);

    public InProcessTestCluster Cluster { get; }

    public TempFolder Root { get; }

    public JobClient Jobs => new(Cluster.Client);

    public static async Task<TestSilos> StartAsync(
        short silos,
        Action<VifOptions>? configure = null,
        TimeProvider? time = null,
        IncomingGrainCallFilterDelegate? filter = null)
    {
        var root = new TempFolder();
        File.Copy(Files.College, root["college.csv"]);
        var builder = new InProcessTestClusterBuilder(silos);
        builder.Options.ConfigureFileLogging = false;
        builder.ConfigureHost(host => host.Logging.ClearProviders());
        builder.ConfigureSilo((_, silo) => silo
            .AddMemoryGrainStorage(
                VifHostingExtensions.StorageName,
                storage => storage.GrainStorageSerializer = VifHostingExtensions.StorageSerializer)
            .UseInMemoryReminderService()
            .AddOrleansVif(options =>
            {
                options.DataRoot = root.Root;
                configure?.Invoke(options);
            }));
        if (time is not null) builder.ConfigureSilo((_, silo) => UseClock(silo.Services, time));
        if (filter is not null) builder.ConfigureSilo((_, silo) => silo.AddIncomingGrainCallFilter(filter));
        var cluster = builder.Build();
        await cluster.DeployAsync();
        var started = new TestSilos(cluster, root);
        await Tool.UntilAsync(() => Task.FromResult(AreAllActive()), "the silos know each other");
        return started;

        bool AreAllActive() => started.Services<SiloMembership>().All(membership => membership.Active.Length == silos);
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

    /// <summary>Gives a clock to grains, their timers and reminders. Membership and messaging keep real time.</summary>
    private static void UseClock(IServiceCollection services, TimeProvider time)
    {
        services.AddSingleton(time);
        services.UseTimeProviderForBackgroundAreas(TimeProvider.System);
        services.AddKeyedSingleton(ReminderTimeProviderNames.Reminders, time);
    }
}
