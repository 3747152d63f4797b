using OrleansVif.Grains;
using StackExchange.Redis;

namespace OrleansVif.Cluster;

/// <summary>How long a client must keep trying to outlast a fail-over. Silos leave it in Redis.</summary>
internal static class ClientPatience
{
    /// <summary>A fail-over takes up to four probes, and then the job's grains start again.</summary>
    private const int Probes = 12;

    public static Task PublishAsync(IConnectionMultiplexer redis, RedisAddress address, TimeSpan probeTimeout) =>
        redis.GetDatabase().StringSetAsync(KeyOf(address), Probes * probeTimeout.TotalSeconds);

    public static async Task<TimeSpan> ReadAsync(IConnectionMultiplexer redis, RedisAddress address)
    {
        var stored = await redis.GetDatabase().StringGetAsync(KeyOf(address)).ConfigureAwait(false);
        bool isLonger = stored.TryParse(out double seconds) && seconds > JobClient.DefaultPatience.TotalSeconds;
        return isLonger ? TimeSpan.FromSeconds(seconds) : JobClient.DefaultPatience;
    }

    private static RedisKey KeyOf(RedisAddress address) => address.Key("client-patience");
}
