using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using OrleansVif.Cluster;
using OrleansVif.Grains;
using OrleansVif.Grains.Storage;
using StackExchange.Redis;

namespace OrleansVif.Silo;

/// <summary>
/// Keeps a silo out of a cluster whose data root it does not share. A running silo has the last word. Without one, the
/// root's marker must be the one in Redis, unless the cluster was stopped with no job unfinished.
/// </summary>
internal sealed class RootAgreement(
    ClusterRedis redis,
    SiloSettings settings,
    IOptions<VifOptions> options,
    IMembershipTable table,
    TimeProvider time,
    ILogger<RootAgreement> logger)
{
    private static readonly TimeSpan LongestJoin = TimeSpan.FromMinutes(2);

    private string Root => options.Value.DataRoot;

    /// <summary>The marker of the cluster's root, a space, and where one silo had it.</summary>
    private RedisKey RootKey => redis.Address.Key("data-root");

    /// <summary>It exists while a silo has been let in, but may not be in the membership table yet.</summary>
    private RedisKey JoiningKey => redis.Address.Key("joining");

    public async Task RequireAsync()
    {
        bool? isShared = await HasSilosAsync() ? await RootWitness.AskAsync(settings, Root, time) : null;
        if (isShared == false)
        {
            throw new InputException(
                $"The silo does not join: its data root {Root} is not the folder that the running silos use. They do "
                + "not see a file that it wrote there. Mount their folder, and name it with --data-root.");
        }

        string? marker = RootMarker.Of(Root);
        bool isSettled = false;
        while (!isSettled) isSettled = await TrySettleAsync(marker, isVouchedFor: isShared == true);
    }

    public async Task JoinedAsync() => await redis.Database.KeyDeleteAsync(JoiningKey).Quietly();

    /// <summary>Returns false if another silo came between the reading and the writing.</summary>
    private async Task<bool> TrySettleAsync(string? marker, bool isVouchedFor)
    {
        string? recorded = await redis.Database.StringGetAsync(RootKey);
        bool isAnother = recorded is not null && recorded.Split(' ')[0] != marker && !isVouchedFor;
        if (isAnother && (marker is null || await IsInUseAsync())) throw NotTheRecordedRoot(recorded!);
        if (marker is null) return true;

        var claim = redis.Database.CreateTransaction();
        var isUnchanged = recorded is null ? Condition.KeyNotExists(RootKey) : Condition.StringEqual(RootKey, recorded);
        claim.AddCondition(isUnchanged);
        if (isAnother) claim.AddCondition(Condition.KeyNotExists(JoiningKey));
        claim.StringSetAsync(RootKey, $"{marker} {Root} on {Environment.MachineName}").Ignore();
        claim.StringSetAsync(JoiningKey, "", LongestJoin, When.Always).Ignore();
        bool isClaimed = await claim.ExecuteAsync();
        if (isClaimed && isAnother) logger.RootChanged(Root);
        return isClaimed;
    }

    private InputException NotTheRecordedRoot(string recorded) => new(
        $"The silo does not join: its data root {Root} is not the cluster's, which was {recorded.Split(' ', 2)[^1]}. "
        + "Mount that folder, and name it with --data-root. "
        + $"If it is gone for good, stop all silos and delete the key {RootKey} in Redis.");

    private async Task<bool> IsInUseAsync() =>
        await redis.Database.KeyExistsAsync(JoiningKey) || await HasSilosAsync() || await HasUnfinishedJobsAsync();

    private async Task<bool> HasSilosAsync()
    {
        var silos = await table.ActiveAsync();
        return silos.Length > 0;
    }

    /// <summary>No grain runs yet, so this reads the registry where Orleans' provider stores it.</summary>
    private async Task<bool> HasUnfinishedJobsAsync()
    {
        byte[]? json = await redis.Database.HashGetAsync(redis.Address.Key("state/vif-registry/0/registry"), "data");
        if (json is null or []) return false;
        var registry = new StateSerializer().Deserialize<RegistryRecord>(new BinaryData(json));
        return registry.Jobs.Exists(job => job.Finished is null);
    }
}
