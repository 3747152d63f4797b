using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Messaging;
using StackExchange.Redis;

namespace OrleansVif.Cluster;

/// <summary>How Orleans' client finds the silos, and how long it waits for them.</summary>
internal static class ClusterClient
{
    /// <summary>It is above the second for which Orleans leaves a failed gateway alone.</summary>
    private static readonly TimeSpan ConnectPause = TimeSpan.FromSeconds(1.5);

    public static void UseRedis(this IClientBuilder client, IConnectionMultiplexer redis)
    {
        client.UseRedisClustering(options =>
        {
            options.ConfigurationOptions = new();
            options.CreateMultiplexer = _ => Task.FromResult((redis, true));
        });
        client.Services.AddSingleton<IGatewayListProvider, GatewayList>();
    }

    /// <summary>A silo that refuses the connection is given up at once, and one that is slow is tried again.</summary>
    public static void UseTimeouts(this IClientBuilder client, TimeProvider time)
    {
        client.Configure<GatewayOptions>(options => options.GatewayListRefreshPeriod = GatewayList.RefreshPeriod);
        client.Configure<ClientMessagingOptions>(options => options.ResponseTimeout = TimeSpan.FromSeconds(15));

        // This is also the pause before a client that is connecting asks another silo for the grain types.
        client.Configure<TypeManagementOptions>(options => options.TypeMapRefreshInterval = TimeSpan.FromSeconds(1));
        client.UseConnectionRetryFilter(async (fault, stop) =>
        {
            if (!IsTimeout(fault)) return false;
            await Task.Delay(ConnectPause, time, stop).ConfigureAwait(false);
            return true;
        });
    }

    /// <summary>Orleans has one type for all failures to connect, and tells a time-out only in words.</summary>
    private static bool IsTimeout(Exception fault) =>
        fault.GetBaseException() is TimeoutException
        || fault.GetBaseException().Message.Contains("timed out", StringComparison.Ordinal);
}
