using System.Collections.Concurrent;
using OrleansVif.Grains.Hosting;

namespace OrleansVif.Grains.Shards;

/// <summary>The worker grains of one run of a job. Each is tied to a silo by its key.</summary>
internal sealed class Crew(SiloServices silo, string job) : IDisposable
{
    private readonly string _run = Guid.NewGuid().ToString("N")[..8];
    private readonly ConcurrentDictionary<string, IWorkerGrain> _workers = [];
    private readonly ConcurrentDictionary<string, bool> _silos = [];

    /// <summary>The silos that have returned a result.</summary>
    public IEnumerable<string> Silos => _silos.Keys;

    /// <summary>Has a worker on a silo do some work, and asks until it is done.</summary>
    public async Task<byte[]> RunAsync<TGrain>(SiloAddress place, int number, Func<TGrain, Task<Reply>> ask, CancellationToken cancellation)
        where TGrain : IWorkerGrain
    {
        var worker = (TGrain)_workers.GetOrAdd($"{job}/{_run}/{number}/{place.ToParsableString()}", key => silo.Grains.GetGrain<TGrain>(key));
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            var reply = await SiloRoster.CallOnAsync(place, () => ask(worker));
            if (reply.Failure is not null) throw reply.Failure.ToException();
            if (reply.Result is null) continue;
            _silos[reply.Silo] = true;
            return reply.Result;
        }
    }

    /// <summary>Releases the workers. One that the call misses frees itself later.</summary>
    public void Dispose()
    {
        foreach (var grain in _workers.Values) grain.ReleaseAsync().Ignore();
    }
}
