using Orleans.Clustering.Redis;

namespace OrleansVif.Cluster;

/// <summary>Reads the membership table in Redis without writing to it.</summary>
internal static class MembershipRows
{
    /// <summary>The table, or null if no silo has made it yet or Redis has lost it.</summary>
    public static async Task<MembershipTableData?> TryReadAsync(this IMembershipTable table)
    {
        try
        {
            await table.InitializeMembershipTableAsync(tryInitTableVersion: false).ConfigureAwait(false);
            return await table.ReadAllAsync().ConfigureAwait(false);
        }
        catch (RedisClusteringException)
        {
            return null;
        }
    }

    public static async Task<MembershipEntry[]> ActiveAsync(this IMembershipTable table)
    {
        var rows = await table.TryReadAsync().ConfigureAwait(false);
        if (rows is null) return [];
        return [.. rows.Members.Select(row => row.Item1).Where(silo => silo.Status == SiloStatus.Active)];
    }
}
