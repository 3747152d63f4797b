using System.Net;
using System.Net.Sockets;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using Orleans.Storage;
using OrleansVif.Grains.Storage;
using OrleansVif.Scanning;

namespace OrleansVif.Grains.Hosting;

/// <summary>Silos inside this process, on free loopback ports. They share its threads and its copy of the data.</summary>
internal sealed class EmbeddedCluster : IAsyncDisposable
{
    private const int Attempts = 3;

    private readonly List<IHost> _hosts = [];

    private EmbeddedCluster()
    {
    }

    public JobClient Jobs => new(_hosts[0].Services.GetRequiredService<IGrainFactory>());

    public static async Task<EmbeddedCluster> StartAsync(int silos, ComputePool pool, IDataStore store, long memory, Action<ILoggingBuilder>? logging)
    {
        // A connection must name the cluster, so a random name keeps other local programs out.
        string name = Guid.NewGuid().ToString("N");
        var cluster = new EmbeddedCluster();
        var primary = await StartOneAsync(null);
        await Task.WhenAll(Enumerable.Range(1, silos - 1).Select(_ => StartOneAsync(primary)));
        foreach (var services in cluster._hosts.Select(host => host.Services))
        {
            while (services.GetRequiredService<SiloRoster>().Active.Length < silos)
            {
                await services.GetRequiredService<IClusterMembershipService>().Refresh();
                await Task.Delay(10);
            }
        }

        return cluster;

        async Task<IPEndPoint> StartOneAsync(IPEndPoint? primary)
        {
            for (int attempt = 1; ; attempt++)
            {
                int port = FreePort();
                var builder = Host.CreateEmptyApplicationBuilder(null);
                builder.Services.AddSingleton(pool).AddSingleton(store).AddSingleton<IHostLifetime, SilentLifetime>();
                builder.Services.AddKeyedSingleton<IGrainStorage, NoStorage>(VifHostingExtensions.StorageName);
                logging?.Invoke(builder.Logging);
                builder.UseOrleans(silo => silo
                    .UseLocalhostClustering(port, gatewayPort: 0, primary, name, name)
                    .Configure<ClusterMembershipOptions>(options => options.LivenessEnabled = false)
                    .Configure<GrainCollectionOptions>(options => options.CollectionAge = TimeSpan.FromDays(365))
                    .AddOrleansVif(options => (options.DataRoot, options.Threads, options.Memory) = (AppContext.BaseDirectory, pool.Threads, memory)));
                var host = builder.Build();
                try
                {
                    await host.StartAsync();
                    lock (cluster._hosts) cluster._hosts.Add(host);
                    return new IPEndPoint(IPAddress.Loopback, port);
                }
                catch (Exception) when (attempt < Attempts)
                {
                    // Another program can take the port between the look and the bind.
                    host.Dispose();
                }
            }
        }
    }

    /// <summary>Stops the silos at once. They hold nothing that is worth handing over.</summary>
    public async ValueTask DisposeAsync()
    {
        foreach (var host in Enumerable.Reverse(_hosts))
        {
            await host.StopAsync(new CancellationToken(canceled: true)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await ((IAsyncDisposable)host).DisposeAsync();
        }
    }

    private static int FreePort()
    {
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        return ((IPEndPoint)socket.LocalEndPoint!).Port;
    }

    /// <summary>An embedded job ends with its process, so its state needs no home but its grain.</summary>
    private sealed class NoStorage : IGrainStorage
    {
        public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) => Task.CompletedTask;

        public Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) => Task.CompletedTask;

        public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) => Task.CompletedTask;
    }
}
