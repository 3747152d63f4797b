using System.Diagnostics;
using OrleansVif.Grains.Hosting;

namespace OrleansVif.Grains.Shards;

/// <summary>
/// Hands the parts of a study to the active silos, as many at a time as each has room for. That bounds the memory of a
/// study, and a fast silo or a new one simply takes more. A part that a fault interrupts goes back in the queue.
/// </summary>
internal static class PartDealer
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

    /// <summary>A fault after this long without one is a new trouble, not the old one going on.</summary>
    private static readonly TimeSpan Recovered = TimeSpan.FromMinutes(1);

    public static async Task RunAsync(
        SiloRoster roster,
        Func<Capacity, int> room,
        IEnumerable<int> parts,
        Func<SiloAddress, int, CancellationToken, Task<byte[]>> run,
        Action<int, byte[]> take,
        CancellationToken cancellation)
    {
        Queue<int> waiting = new(parts);
        Dictionary<Task<byte[]?>, (SiloAddress Silo, int Part)> running = [];
        using var over = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        long failingSince = 0, lastFault = 0;
        try
        {
            while (waiting.Count + running.Count > 0)
            {
                var free = await Retry.CallAsync(() => FreePlacesAsync(roster, room, running.Values.Select(job => job.Silo)), SiloServices.Patience, cancellation);
                foreach (var silo in free.Take(waiting.Count)) running.Add(TryAsync(silo, waiting.Peek()), (silo, waiting.Dequeue()));

                // The pause lets a silo that has joined start before a long part ends.
                await Task.WhenAny([.. running.Keys, Task.Delay(Pause, over.Token)]);
                cancellation.ThrowIfCancellationRequested();
                foreach (var (task, (_, part)) in running.Where(job => job.Key.IsCompleted).ToArray())
                {
                    running.Remove(task);
                    if (await task is { } result)
                    {
                        lastFault = 0;
                        take(part, result);
                        continue;
                    }

                    if (lastFault == 0 || Stopwatch.GetElapsedTime(lastFault) > Recovered) failingSince = Stopwatch.GetTimestamp();
                    lastFault = Stopwatch.GetTimestamp();
                    if (Stopwatch.GetElapsedTime(failingSince) > SiloServices.Patience) throw new JobException("The silos have kept failing to take the job's parts. Check their logs.");
                    waiting.Enqueue(part);
                }
            }
        }
        finally
        {
            over.Cancel();
        }

        async Task<byte[]?> TryAsync(SiloAddress silo, int part)
        {
            var stop = over.Token;
            try
            {
                return await run(silo, part, stop);
            }
            catch (Exception e) when (Retry.IsPassing(e))
            {
                await Task.Delay(Pause, stop);
                return null;
            }
        }
    }

    /// <summary>A silo for each free place, in turns, so that a few parts spread over all silos.</summary>
    private static async Task<SiloAddress[]> FreePlacesAsync(SiloRoster roster, Func<Capacity, int> room, IEnumerable<SiloAddress> busy)
    {
        List<(int Turn, SiloAddress Silo)> places = [];
        foreach (var silo in roster.Active)
            places.AddRange(Enumerable.Range(0, room(await roster.CapacityAsync(silo))).Skip(busy.Count(silo.Equals)).Select(turn => (turn, silo)));
        return [.. places.OrderBy(place => place.Turn).Select(place => place.Silo)];
    }
}
