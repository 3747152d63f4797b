using Microsoft.Extensions.Logging;
using OrleansVif.Cluster;
using OrleansVif.Grains;
using StackExchange.Redis;

namespace OrleansVif.Silo;

/// <summary>What a silo settles with Redis and the other silos before it joins them.</summary>
internal sealed class Admission(
    ClusterRedis redis, RootAgreement root, SiloSettings settings, ILogger<Admission> logger)
{
    public async Task RequestAsync()
    {
        try
        {
            await WarnOfLossesAsync();
            await redis.RequireWritableAsync();
            await root.RequireAsync();
            await ClientPatience.PublishAsync(redis.Connection, redis.Address, settings.ProbeTimeout);
        }
        catch (Exception e) when (ClusterRedis.IsFault(e))
        {
            throw new JobException(redis.Explain(e));
        }
    }

    /// <summary>Call it once the silo is active.</summary>
    public Task CompleteAsync() => root.JoinedAsync();

    private async Task WarnOfLossesAsync()
    {
        Dictionary<string, string> info = [];
        try
        {
            var sections = await redis.Connection.GetServers()[0].InfoAsync();
            foreach (var (name, value) in sections.SelectMany(section => section)) info[name] = value;
        }
        catch (Exception e) when (e is RedisServerException or RedisCommandException)
        {
            logger.RedisIsSilent();
        }

        if (info.GetValueOrDefault("aof_enabled") == "0") logger.RedisForgets();

        // The other policies evict only keys that expire, and no job does.
        string policy = info.GetValueOrDefault("maxmemory_policy", "");
        if (policy.StartsWith("allkeys", StringComparison.Ordinal)) logger.RedisEvicts(policy);
    }
}
