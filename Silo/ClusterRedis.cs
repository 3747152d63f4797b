using OrleansVif.Cluster;
using StackExchange.Redis;

namespace OrleansVif.Silo;

/// <summary>The Redis of a silo that has one.</summary>
internal sealed record ClusterRedis(RedisAddress Address, IConnectionMultiplexer Connection)
{
    public IDatabase Database => Connection.GetDatabase();

    public static bool IsFault(Exception exception) => exception is RedisException or RedisTimeoutException;

    /// <summary>Throws whenever Redis would refuse a write. The key never exists, so nothing is stored.</summary>
    public Task RequireWritableAsync() =>
        Database.StringSetAsync(Address.Key("write-probe"), "", expiry: null, When.Exists);

    public string Explain(Exception fault)
    {
        if (fault is not RedisServerException) return Address.Explain(fault).Message;
        return RedisRefusal.Explain(fault) ?? $"Redis at {Address} answers with an error: {fault.Message}";
    }
}
