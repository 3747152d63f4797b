using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Orleans.Configuration;
using Orleans.Dashboard;
using OrleansVif.Cluster;
using OrleansVif.Grains;
using StackExchange.Redis;

namespace OrleansVif.Silo;

/// <summary>Puts the server together: Orleans, its providers and the HTTP endpoints.</summary>
internal static partial class SiloHost
{
    public static async Task RunAsync(IConfiguration configuration)
    {
        var settings = SiloSettings.Read(configuration);
        var (store, address, secure) = (settings.Store(), settings.Listen(), settings.Tls()?.Load());
        using var redis = store is null ? null : await store.ConnectAsync();

        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.Configuration.AddConfiguration(configuration);
        builder.Logging.AddConfiguration(configuration.GetSection("Logging")).AddConsole();
        builder.Services.AddHostedService<IdleTrimmer>();
        builder.AddEndpoints(settings, address, redis);
        builder.UseOrleans(silo =>
        {
            silo.Configure<ClusterOptions>(options => options.ClusterId = options.ServiceId = store?.Cluster ?? RedisAddress.DefaultCluster);
            silo.ConfigureEndpoints(address, settings.SiloPort, settings.GatewayPort);
            silo.Configure<ClusterMembershipOptions>(options =>
            {
                // After all silos have died, new ones wait for the old entries to go stale. That takes three of these periods.
                options.ProbeTimeout = settings.ProbeTimeout;
                options.IAmAliveTablePublishTimeout = settings.ProbeTimeout;
                options.TableRefreshTimeout = 2 * settings.ProbeTimeout;
            });
            if (redis is null) UseMemory(silo, new IPEndPoint(address, settings.SiloPort));
            else UseRedis(silo, redis);
            if (secure is not null) silo.UseTls(secure);
            if (settings.DashboardPort > 0) silo.AddDashboard();
            silo.AddOrleansVif(settings.ApplyTo);
        });

        await using var app = builder.Build();
        app.MapEndpoints(settings);
        await app.StartAsync();
        var (logger, options) = (app.Services.GetRequiredService<ILogger<SiloSettings>>(), app.Services.GetRequiredService<IOptions<VifOptions>>().Value);
        if (store is null) NotDurable(logger, new IPEndPoint(address, settings.GatewayPort));
        if (secure is null && !IPAddress.IsLoopback(address)) Unprotected(logger, address);
        Ready(logger, address, settings.SiloPort, settings.GatewayPort, options.Threads, options.Memory >> 20, options.DataRoot);
        await app.WaitForShutdownAsync();
    }

    private static void UseMemory(ISiloBuilder silo, IPEndPoint self) => silo
        .UseDevelopmentClustering(self)
        .AddMemoryGrainStorage(VifHostingExtensions.StorageName, options => options.GrainStorageSerializer = VifHostingExtensions.StorageSerializer)
        .UseInMemoryReminderService();

    /// <summary>The providers share one connection, and never see the password, so they cannot log it.</summary>
    private static void UseRedis(ISiloBuilder silo, IConnectionMultiplexer redis)
    {
        var shared = Task.FromResult((redis, true));
        silo.UseRedisClustering(options => (options.ConfigurationOptions, options.CreateMultiplexer) = (new(), _ => shared));
        silo.UseRedisReminderService(options => (options.ConfigurationOptions, options.CreateMultiplexer) = (new(), _ => shared));
        silo.AddRedisGrainStorage(VifHostingExtensions.StorageName, options =>
        {
            (options.ConfigurationOptions, options.CreateMultiplexer) = (new(), _ => shared);
            (options.GrainStorageSerializer, options.DeleteStateOnClear) = (VifHostingExtensions.StorageSerializer, true);
        });
    }

    [LoggerMessage(101, LogLevel.Information, "The silo is ready on {Address}, port {SiloPort}, gateway {GatewayPort}, with {Threads} threads and {MemoryMB} MB, and its data in {DataRoot}")]
    private static partial void Ready(ILogger logger, IPAddress address, int siloPort, int gatewayPort, int threads, long memoryMB, string dataRoot);

    [LoggerMessage(102, LogLevel.Warning, "This is a development silo. Its jobs are not durable: they end with this process. Give --redis to keep them. Connect with --cluster silo://{Gateway}")]
    private static partial void NotDurable(ILogger logger, IPEndPoint gateway);

    [LoggerMessage(103, LogLevel.Warning, "The silo listens on {Address} without TLS. Anyone who can reach it can run jobs and read its data")]
    private static partial void Unprotected(ILogger logger, IPAddress address);
}
