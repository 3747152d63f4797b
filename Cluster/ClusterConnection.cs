using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Orleans.Configuration;
using Orleans.Messaging;
using OrleansVif.Grains;
using StackExchange.Redis;

namespace OrleansVif.Cluster;

/// <summary>A connection to running silos.</summary>
public sealed class ClusterConnection : IAsyncDisposable
{
    /// <summary>The environment variable that holds the password of Redis, if the address does not.</summary>
    public const string PasswordVariable = "ORLEANS_VIF_REDIS_PASSWORD";

    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(8);

    private readonly IHost _host;
    private readonly IConnectionMultiplexer? _redis;

    private ClusterConnection(IHost host, IConnectionMultiplexer? redis) => (_host, _redis) = (host, redis);

    /// <summary>Submits jobs and follows them.</summary>
    public JobClient Jobs => new(_host.Services.GetRequiredService<IClusterClient>());

    /// <summary>Connects, or fails within seconds.</summary>
    /// <param name="address">
    /// <c>redis://[USER:PASSWORD@]HOST[:PORT][?cluster=NAME]</c>, with <c>rediss://</c> for TLS to Redis,
    /// or <c>silo://IP:PORT</c> for the gateway of a development silo.
    /// </param>
    /// <param name="tls">The files of mutual TLS, if the silos use it.</param>
    /// <param name="logging">Sets up Orleans' log. By default there is none.</param>
    /// <param name="cancellationToken">Stops the attempt.</param>
    /// <exception cref="InputException">The address or the TLS files cannot be used.</exception>
    /// <exception cref="JobException">The cluster cannot be reached, or refuses the connection.</exception>
    public static async Task<ClusterConnection> ConnectAsync(
        string address, TlsFiles? tls = null, Action<ILoggingBuilder>? logging = null, CancellationToken cancellationToken = default)
    {
        IPEndPoint? gateway = null;
        if (address.StartsWith("silo://", StringComparison.Ordinal) && !IPEndPoint.TryParse(address[7..].Replace("localhost", "127.0.0.1", StringComparison.Ordinal), out gateway))
            throw new InputException("The address of a development silo must have the form silo://127.0.0.1:30000.");
        var store = gateway is null ? RedisAddress.Parse(address, Environment.GetEnvironmentVariable(PasswordVariable)) : null;
        var secure = tls?.Load();
        var redis = store is null ? null : await store.ConnectAsync().WaitAsync(cancellationToken).ConfigureAwait(false);

        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton<IHostLifetime, SilentLifetime>();
        logging?.Invoke(builder.Logging);
        builder.UseOrleansClient(client =>
        {
            client.Configure<ClusterOptions>(options => options.ClusterId = options.ServiceId = store?.Cluster ?? RedisAddress.DefaultCluster);
            client.Configure<GatewayOptions>(options => options.GatewayListRefreshPeriod = TimeSpan.FromSeconds(2));
            client.Configure<ClientMessagingOptions>(options => options.ResponseTimeout = TimeSpan.FromSeconds(15));
            client.UseConnectionRetryFilter((_, _) => Task.FromResult(false));
            if (redis is null) client.UseStaticClustering(gateway!);
            else client.UseRedisClustering(options => (options.ConfigurationOptions, options.CreateMultiplexer) = (new(), _ => Task.FromResult((redis, true))));
            if (secure is not null) client.UseTls(secure);
        });

        var connection = new ClusterConnection(builder.Build(), redis);
        try
        {
            await connection.StartAsync(store is null ? $"at {gateway}" : $"of the cluster '{store.Cluster}' at {store}", tls is not null, cancellationToken).ConfigureAwait(false);
            return connection;
        }
        catch
        {
            await connection.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }

    /// <inheritdoc/>
    public async ValueTask DisposeAsync()
    {
        await _host.StopAsync(TimeSpan.FromSeconds(1)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await ((IAsyncDisposable)_host).DisposeAsync().ConfigureAwait(false);
        _redis?.Dispose();
    }

    private async Task StartAsync(string which, bool hasTls, CancellationToken cancellation)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(ConnectTimeout);
        try
        {
            await _host.StartAsync(timeout.Token).WaitAsync(timeout.Token).ConfigureAwait(false);
        }
        catch (Exception e) when (!cancellation.IsCancellationRequested)
        {
            bool hasSilos = (await _host.Services.GetRequiredService<IGatewayListProvider>().GetGateways().ConfigureAwait(false)).Count > 0;
            throw new JobException(
                !hasSilos ? $"There is no silo {which}. Start orleans-vif-silo."
                : hasTls ? $"No silo {which} accepted the connection. Check that one is running with TLS, and that one authority signed both its certificate and yours."
                : $"No silo {which} accepted the connection. Check that one is running. If it uses TLS, give --tls-cert, --tls-key and --tls-ca.",
                e);
        }
    }
}
