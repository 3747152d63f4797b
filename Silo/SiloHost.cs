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
internal static class SiloHost
{
    public static async Task RunAsync(IConfiguration configuration, TimeProvider time)
    {
        var settings = SiloSettings.Read(configuration);
        var redisAddress = settings.ParseRedis();
        var address = settings.ResolveAddress();
        var configureTls = settings.Tls()?.Load(time);
        using var redis = redisAddress is null ? null : await redisAddress.ConnectAsync();

        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.Configuration.AddConfiguration(configuration);
        builder.Logging.AddConfiguration(configuration.GetSection("Logging")).AddConsole();
        builder.Services.AddSingleton(time);
        builder.Services.AddHostedService<IdleTrimmer>();
        builder.AddEndpoints(settings, address, redis);
        builder.UseOrleans(silo =>
        {
            silo.Configure<ClusterOptions>(options => RedisAddress.NameCluster(options, redisAddress));
            silo.ConfigureEndpoints(address, settings.SiloPort, settings.GatewayPort);
            UseProbeTimeout(silo, settings.ProbeTimeout);
            if (redis is null) UseMemory(silo, new IPEndPoint(address, settings.SiloPort));
            else UseRedis(silo, redis);
            if (configureTls is not null) silo.UseTls(configureTls);
            if (settings.DashboardPort > 0) silo.AddDashboard();
            silo.AddOrleansVif(settings.ApplyTo);
        });

        await using var app = builder.Build();
        app.MapEndpoints(settings);
        await app.StartAsync();
        var logger = app.Services.GetRequiredService<ILogger<SiloSettings>>();
        var vif = app.Services.GetRequiredService<IOptions<VifOptions>>().Value;
        if (redis is null) logger.NotDurable(new IPEndPoint(address, settings.GatewayPort));
        if (configureTls is null && !IPAddress.IsLoopback(address)) logger.Unprotected(address);
        logger.Ready(address, settings.SiloPort, settings.GatewayPort, vif.Threads, vif.Memory >> 20, vif.DataRoot);
        await app.WaitForShutdownAsync();
    }

    /// <summary>
    /// After all silos have died, new ones wait for the old entries to go stale. That takes three of these periods.
    /// </summary>
    private static void UseProbeTimeout(ISiloBuilder silo, TimeSpan timeout)
    {
        silo.Configure<ClusterMembershipOptions>(options =>
        {
            options.ProbeTimeout = timeout;
            options.IAmAliveTablePublishTimeout = timeout;
            options.TableRefreshTimeout = 2 * timeout;
        });
    }

    private static void UseMemory(ISiloBuilder silo, IPEndPoint self)
    {
        silo.UseDevelopmentClustering(self);
        silo.AddMemoryGrainStorage(
            VifHostingExtensions.StorageName,
            options => options.GrainStorageSerializer = VifHostingExtensions.StorageSerializer);
        silo.UseInMemoryReminderService();
    }

    /// <summary>The providers share one connection, and never see the password, so they cannot log it.</summary>
    private static void UseRedis(ISiloBuilder silo, IConnectionMultiplexer redis)
    {
        var shared = Task.FromResult((redis, true));
        silo.UseRedisClustering(options =>
        {
            options.ConfigurationOptions = new();
            options.CreateMultiplexer = _ => shared;
        });
        silo.UseRedisReminderService(options =>
        {
            options.ConfigurationOptions = new();
            options.CreateMultiplexer = _ => shared;
        });
        silo.AddRedisGrainStorage(VifHostingExtensions.StorageName, options =>
        {
            options.ConfigurationOptions = new();
            options.CreateMultiplexer = _ => shared;
            options.GrainStorageSerializer = VifHostingExtensions.StorageSerializer;
            options.DeleteStateOnClear = true;
        });
    }
}
