using Microsoft.Extensions.Hosting;
using OrleansVif.Cluster;

namespace OrleansVif.Silo;

/// <summary>
/// Redis answers, takes writes and still lists this silo. Orleans never writes a lost entry again, so such a silo would
/// stay up where no client can find it. It exits instead.
/// </summary>
internal sealed class RedisCheck(
    ClusterRedis redis,
    IMembershipTable table,
    IClusterMembershipService membership,
    ILocalSiloDetails local,
    IHostApplicationLifetime lifetime,
    SiloExit exit,
    TimeProvider time)
    : SiloCheck(TimeSpan.FromSeconds(1), $"Redis at {redis.Address} does not answer. Check that it runs.", time)
{
    private const string Forgotten =
        "Redis has lost the list of silos, so it came back empty, went back to an older state or evicted it. "
        + "Jobs may be lost too. Run Redis with 'appendonly yes' and 'maxmemory-policy noeviction'.";

    protected override async Task<string?> CheckAsync()
    {
        if (!redis.Connection.IsConnected) return $"Redis at {redis.Address} is not connected. Check that it runs.";
        try
        {
            string? expulsion = await WhyExpelledAsync();
            if (expulsion is not null && !lifetime.ApplicationStopping.IsCancellationRequested) exit.Exit(expulsion);
            await redis.RequireWritableAsync();
            return null;
        }
        catch (Exception e) when (ClusterRedis.IsFault(e))
        {
            return redis.Explain(e);
        }
    }

    private async Task<string?> WhyExpelledAsync()
    {
        // The version is taken first, so that the table can only be newer, unless it has gone back.
        long known = membership.CurrentSnapshot.Version.Value;
        var rows = await table.TryReadAsync();
        if (rows?.TryGet(local.SiloAddress) is not { } own || rows.Version.Version < known) return Forgotten;
        return own.Item1.Status == SiloStatus.Dead ? SiloExit.DeclaredDead : null;
    }
}
