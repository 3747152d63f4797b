using Orleans.Messaging;

namespace OrleansVif.Cluster;

/// <summary>
/// The gateways of the active silos. Orleans' own list starts with a write, so a full Redis would shut out the clients
/// that could delete jobs.
/// </summary>
internal sealed class GatewayList(IMembershipTable table) : IGatewayListProvider
{
    public static readonly TimeSpan RefreshPeriod = TimeSpan.FromSeconds(2);

    public TimeSpan MaxStaleness => RefreshPeriod;

    public bool IsUpdatable => true;

    public Task InitializeGatewayListProvider() => Task.CompletedTask;

    public async Task<IList<Uri>> GetGateways()
    {
        var silos = await table.ActiveAsync().ConfigureAwait(false);
        return [.. silos.Where(silo => silo.ProxyPort != 0).Select(GatewayOf)];
    }

    private static Uri GatewayOf(MembershipEntry silo) =>
        SiloAddress.New(silo.SiloAddress.Endpoint.Address, silo.ProxyPort, silo.SiloAddress.Generation).ToGatewayUri();
}
