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

    private const string GatewayScheme = "silo://";

    /// <summary>Enough for a busy machine, and for trying the next silo after one that hangs.</summary>
    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(30);

    private static readonly TimeSpan StopTimeout = TimeSpan.FromSeconds(1);

    private readonly IHost _host;
    private readonly IConnectionMultiplexer? _redis;
    private readonly TimeProvider _time;
    private TimeSpan _patience = JobClient.DefaultPatience;

    private ClusterConnection(IHost host, IConnectionMultiplexer? redis)
    {
        _host = host;
        _redis = redis;
        _time = host.Services.GetRequiredService<TimeProvider>();
    }

    /// <summary>Submits jobs and follows them.</summary>
    public JobClient Jobs => new(Grains)
    {
        TimeProvider = _time,
        Patience = _patience,
        ExplainRefusal = RedisRefusal.Explain,
    };

    internal IGrainFactory Grains => _host.Services.GetRequiredService<IClusterClient>();

    /// <summary>Connects. It fails at once if the silos refuse, and after 30 seconds if they hang.</summary>
    /// <param name="address">
    /// <c>redis://[USER[:PASSWORD]@]HOST[:PORT][?cluster=NAME]</c>, with <c>rediss://</c> for TLS to Redis,
    /// or <c>silo://IP:PORT</c> for the gateway of a development silo.
    /// </param>
    /// <param name="tls">The files of mutual TLS, if the silos use it.</param>
    /// <param name="logging">Sets up Orleans' log. By default there is none.</param>
    /// <param name="cancellationToken">Stops the attempt.</param>
    /// <exception cref="InputException">The address or the TLS files cannot be used.</exception>
    /// <exception cref="JobException">The cluster cannot be reached, or refuses the connection.</exception>
    public static Task<ClusterConnection> ConnectAsync(
        string address,
        TlsFiles? tls = null,
        Action<ILoggingBuilder>? logging = null,
        CancellationToken cancellationToken = default) =>
        ConnectAsync(address, tls, logging, TimeProvider.System, cancellationToken);

    /// <inheritdoc/>
    public async ValueTask DisposeAsync()
    {
        using var timeout = new CancellationTokenSource(StopTimeout, _time);
        await _host.StopAsync(timeout.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await ((IAsyncDisposable)_host).DisposeAsync().ConfigureAwait(false);
        _redis?.Dispose();
    }

    internal static Task<ClusterConnection> ConnectAsync(
        string address,
        TlsFiles? tls,
        Action<ILoggingBuilder>? logging,
        TimeProvider time,
        CancellationToken cancellation) =>
        ConnectAsync(address, Environment.GetEnvironmentVariable(PasswordVariable), tls, logging, time, cancellation);

    internal static async Task<ClusterConnection> ConnectAsync(
        string address,
        string? password,
        TlsFiles? tls,
        Action<ILoggingBuilder>? logging,
        TimeProvider time,
        CancellationToken cancellation)
    {
        var gateway = ParseGateway(address);
        var redisAddress = gateway is null ? RedisAddress.Parse(address, password) : null;
        var configureTls = tls?.Load(time);
        var redis = redisAddress is null
            ? null
            : await redisAddress.ConnectAsync().WaitAsync(cancellation).ConfigureAwait(false);

        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton<IHostLifetime, SilentLifetime>();
        builder.Services.AddSingleton(time);
        logging?.Invoke(builder.Logging);
        builder.UseOrleansClient(client =>
        {
            client.Configure<ClusterOptions>(options => RedisAddress.NameCluster(options, redisAddress));
            client.UseTimeouts(time);
            if (redis is null) client.UseStaticClustering(gateway!);
            else client.UseRedis(redis);
            if (configureTls is not null) client.UseTls(configureTls);
        });

        string where = redisAddress is null
            ? $"at {gateway}"
            : $"of the cluster '{redisAddress.Cluster}' at {redisAddress}";
        var connection = new ClusterConnection(builder.Build(), redis);
        try
        {
            await connection.StartAsync(where, hasTls: tls is not null, cancellation).ConfigureAwait(false);
            if (redis is not null)
                connection._patience = await ClientPatience.ReadAsync(redis, redisAddress!).ConfigureAwait(false);
            return connection;
        }
        catch (Exception e)
        {
            await connection.DisposeAsync().ConfigureAwait(false);
            if (e is RedisException or RedisTimeoutException) throw redisAddress!.Explain(e);
            throw;
        }
    }

    /// <summary>The gateway of a development silo, or null if the address is of another kind.</summary>
    private static IPEndPoint? ParseGateway(string address)
    {
        if (!address.StartsWith(GatewayScheme, StringComparison.Ordinal)) return null;
        string endPoint = address[GatewayScheme.Length..].Replace("localhost", "127.0.0.1", StringComparison.Ordinal);
        if (IPEndPoint.TryParse(endPoint, out var gateway)) return gateway;
        throw new InputException("The address of a development silo must have the form silo://127.0.0.1:30000.");
    }

    private static string WhyNotConnected(string where, bool hasSilos, bool hasTls, bool isLate)
    {
        if (!hasSilos) return $"There is no silo {where}. Start orleans-vif-silo.";
        if (isLate)
        {
            return $"No silo {where} answered within {ConnectTimeout.TotalSeconds:0} seconds. "
                + "Check that one is running, and that no firewall hides its gateway port.";
        }

        string advice = hasTls
            ? "Check that one is running with TLS, and that each side's --tls-ca signed the other's certificate."
            : "Check that one is running. If it uses TLS, give --tls-cert, --tls-key and --tls-ca.";
        return $"No silo {where} accepted the connection. {advice}";
    }

    private async Task StartAsync(string where, bool hasTls, CancellationToken cancellation)
    {
        using var timeout = new CancellationTokenSource(ConnectTimeout, _time);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, timeout.Token);
        try
        {
            await _host.StartAsync(stop.Token).WaitAsync(stop.Token).ConfigureAwait(false);
        }
        catch (Exception e) when (!cancellation.IsCancellationRequested)
        {
            var gatewayList = _host.Services.GetRequiredService<IGatewayListProvider>();
            var gateways = await gatewayList.GetGateways().ConfigureAwait(false);
            bool isLate = timeout.IsCancellationRequested;
            throw new JobException(WhyNotConnected(where, hasSilos: gateways.Count > 0, hasTls, isLate), e);
        }
    }
}
