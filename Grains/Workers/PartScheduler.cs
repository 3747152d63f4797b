using OrleansVif.Grains.Services;

namespace OrleansVif.Grains.Workers;

/// <summary>
/// Hands the parts of a study to the active silos, as many at a time as each has slots for. That bounds the memory of
/// a study, and a fast silo or a new one simply takes more. A part that a fault interrupts goes back in the queue.
/// </summary>
/// <param name="silo">The services of the study grain's silo.</param>
/// <param name="slotsOf">How many parts a silo of some capacity runs at once.</param>
/// <param name="run">Runs a part on a silo.</param>
/// <param name="onResult">Takes the result of a part. Its calls do not overlap.</param>
internal sealed class PartScheduler(
    SiloServices silo,
    Func<Capacity, int> slotsOf,
    Func<SiloAddress, int, CancellationToken, Task<byte[]>> run,
    Action<int, byte[]> onResult)
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

    private readonly Queue<int> _waiting = [];
    private readonly List<RunningPart> _running = [];
    private readonly FaultWatch _faults = new(SiloServices.Patience, silo.Time);
    private readonly FaultWatch _errors = new(Retry.Doubt, silo.Time);

    public async Task RunAsync(IEnumerable<int> parts, CancellationToken cancellation)
    {
        foreach (int part in parts) _waiting.Enqueue(part);
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        try
        {
            while (_waiting.Count + _running.Count > 0)
            {
                var freeSlots = await silo.Retry.CallAsync(FreeSlotsAsync, cancellation);
                foreach (var address in freeSlots.Take(_waiting.Count)) StartNext(address, stop.Token);

                // The pause lets a silo that has joined start before a long part ends.
                var pause = Task.Delay(Pause, silo.Time, stop.Token);
                await Task.WhenAny([.. _running.Select(part => part.Result), pause]);
                cancellation.ThrowIfCancellationRequested();
                foreach (var ended in _running.FindAll(part => part.Result.IsCompleted)) await CollectAsync(ended);
            }
        }
        finally
        {
            stop.Cancel();
        }
    }

    private void StartNext(SiloAddress address, CancellationToken stop)
    {
        int part = _waiting.Dequeue();
        _running.Add(new RunningPart(address, part, PauseOnFaultAsync(address, part, stop)));
    }

    private async Task<byte[]> PauseOnFaultAsync(SiloAddress address, int part, CancellationToken stop)
    {
        try
        {
            return await run(address, part, stop);
        }
        catch (Exception e) when (Retry.IsTransient(e))
        {
            await Task.Delay(Pause, silo.Time, stop);
            throw;
        }
    }

    private async Task CollectAsync(RunningPart part)
    {
        _running.Remove(part);
        byte[] result;
        try
        {
            result = await part.Result;
        }
        catch (Exception e) when (Retry.IsTransient(e))
        {
            RequirePatience(e);
            _waiting.Enqueue(part.Number);
            return;
        }

        _faults.RecordSuccess();
        _errors.RecordSuccess();
        onResult(part.Number, result);
    }

    private void RequirePatience(Exception fault)
    {
        if (ProgrammingError.Explain(fault) is { } explanation)
        {
            _errors.RecordFault();
            if (_errors.IsOutOfPatience) throw new JobException(explanation, fault);
        }

        _faults.RecordFault();
        if (_faults.IsOutOfPatience)
            throw new JobException("The silos have kept failing to take the job's parts. Check their logs.");
    }

    /// <summary>A silo for each free slot, in turns, so that a few parts spread over all silos.</summary>
    private async Task<SiloAddress[]> FreeSlotsAsync()
    {
        List<Slot> free = [];
        foreach (var address in silo.Membership.Active)
        {
            int slots = slotsOf(await silo.Membership.CapacityAsync(address));
            int busy = _running.Count(part => part.Silo.Equals(address));
            for (int index = busy; index < slots; index++) free.Add(new Slot(address, index));
        }

        return [.. free.OrderBy(slot => slot.Index).Select(slot => slot.Silo)];
    }

    private sealed record Slot(SiloAddress Silo, int Index);

    private sealed record RunningPart(SiloAddress Silo, int Number, Task<byte[]> Result);
}
