using System.Collections.Concurrent;
using OrleansVif.Grains.Services;
using OrleansVif.Grains.Wire;

namespace OrleansVif.Grains.Workers;

/// <summary>The worker grains of one run of a job. Each is tied to a silo by its key.</summary>
internal sealed class WorkerGrains(SiloServices silo, string job, WireSpec spec) : IDisposable
{
    private readonly string _run = Guid.NewGuid().ToString("N")[..8];
    private readonly ConcurrentDictionary<string, IWorkerGrain> _workers = [];
    private readonly ConcurrentDictionary<string, bool> _silos = [];
    private long _bytesSent;

    /// <summary>The job, as its workers get it.</summary>
    public WireSpec Spec => spec;

    /// <summary>The silos that have returned a result.</summary>
    public IEnumerable<string> Silos => _silos.Keys;

    /// <summary>
    /// The bytes of requests, vectors and results that have crossed between silos, without Orleans' headers.
    /// </summary>
    public long BytesSent => Interlocked.Read(ref _bytesSent);

    public void CountSent(int bytes) => Interlocked.Add(ref _bytesSent, bytes);

    /// <summary>Has a worker on a silo do some work, and asks until it is done.</summary>
    public async Task<byte[]> RunAsync<TGrain>(
        SiloAddress address,
        int number,
        int requestBytes,
        Func<TGrain, Task<Reply>> ask,
        CancellationToken cancellation)
        where TGrain : IWorkerGrain
    {
        string workerKey = $"{job}/{_run}/{number}/{address.ToParsableString()}";
        var worker = (TGrain)_workers.GetOrAdd(workerKey, key => silo.Grains.GetGrain<TGrain>(key));
        while (true)
        {
            cancellation.ThrowIfCancellationRequested();
            var reply = await SiloMembership.CallOnAsync(address, () => ask(worker));
            if (reply.Silo != silo.Membership.LocalName) CountSent(requestBytes + (reply.Result?.Length ?? 0));
            if (reply.Failure is not null) throw spec.Explain(reply.Failure).ToException();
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
