using Microsoft.Extensions.DependencyInjection;
using Orleans.Concurrency;
using Orleans.Timers;
using OrleansVif.Grains.Hosting;
using OrleansVif.Grains.Storage;
using OrleansVif.Running;

namespace OrleansVif.Grains.Jobs;

/// <inheritdoc cref="IRegistryGrain"/>
[Reentrant, GrainType("vif-registry")]
internal sealed class RegistryGrain : Grain, IRegistryGrain, IRemindable
{
    private const string Reminder = "upkeep";

    /// <summary>How long an entry may lack its job before the submission counts as given up.</summary>
    private static readonly TimeSpan Submitting = TimeSpan.FromMinutes(1);

    private readonly SiloServices _silo;
    private readonly IPersistentState<RegistryRecord> _state;
    private readonly StateWriter<RegistryRecord> _writer;
    private TaskCompletionSource _changed = new();
    private bool _hasReminder, _isLookingAfter;

    public RegistryGrain(SiloServices silo, [PersistentState("registry", VifHostingExtensions.StorageName)] IPersistentState<RegistryRecord> state) =>
        (_silo, _state, _writer) = (silo, state, new StateWriter<RegistryRecord>(state, DeactivateOnIdle));

    private List<RegistryEntry> Jobs => _state.State.Jobs;

    public async Task AddAsync(string id, long bytes)
    {
        if (!_hasReminder && ServiceProvider.GetService<IReminderRegistry>() is not null)
            await this.RegisterOrUpdateReminder(Reminder, _silo.Options.ResumeInterval, _silo.Options.ResumeInterval);
        _hasReminder = true;
        if (Find(id) is null) Jobs.Add(new RegistryEntry(id, bytes, DateTimeOffset.UtcNow));
        await _writer.WriteAsync();
    }

    public async Task<bool> TryStartAsync(string id)
    {
        var capacities = await _silo.Roster.CapacitiesAsync();
        if (Find(id) is not { IsAdmitted: false, Finished: null } entry) return true;

        // First come, first served, so that small jobs cannot starve a large one.
        var unfinished = Jobs.Where(job => job.Finished is null).ToList();
        var running = unfinished.FindAll(job => job.IsAdmitted);
        bool fits = running.Count == 0 || capacities.All(capacity =>
            running.Count < capacity.Threads && running.Sum(job => job.Bytes) + entry.Bytes <= MemoryEstimate.Available(capacity.Memory));
        if (fits && unfinished.Find(job => !job.IsAdmitted)?.Id == id)
        {
            entry.IsAdmitted = true;
            await SaveAsync();
            return true;
        }

        await Task.WhenAny(_changed.Task, Task.Delay(SiloServices.LongestWait / 2));
        return false;
    }

    public Task FinishAsync(string id)
    {
        if (Find(id) is { } entry) entry.Finished ??= DateTimeOffset.UtcNow;
        return SaveAsync();
    }

    public Task RemoveAsync(string id)
    {
        Jobs.RemoveAll(job => job.Id == id);
        return SaveAsync();
    }

    public Task<string[]> ListAsync() => Task.FromResult(Jobs.Select(job => job.Id).ToArray());

    /// <summary>Wakes every unfinished job, and removes what is past its retention.</summary>
    public async Task ReceiveReminder(string reminderName, TickStatus status)
    {
        if (_isLookingAfter) return;
        _isLookingAfter = true;
        try
        {
            var expiry = DateTimeOffset.UtcNow - new[] { _silo.Options.Retention, TimeSpan.FromDays(36500) }.Min();
            await Task.WhenAll(Jobs.Where(job => job.Finished is null || job.Finished < expiry).ToArray().Select(LookAfterAsync));

            // A queued job may need a file that nothing has touched for a long time.
            if (Jobs.TrueForAll(job => job.Finished is not null || job.Added > expiry)) await Task.Run(() => _silo.Store.Sweep(expiry));
        }
        finally
        {
            _isLookingAfter = false;
        }
    }

    private async Task LookAfterAsync(RegistryEntry entry)
    {
        try
        {
            var job = JobClient.JobOf(GrainFactory, entry.Id);
            var status = entry.Finished is null ? await job.GetStatusAsync(TimeSpan.Zero) : null;
            if (status is { IsFinished: true }) await FinishAsync(entry.Id);
            else if (entry.Finished is not null || (status is null && DateTimeOffset.UtcNow - entry.Added > Submitting)) await job.DeleteAsync();
        }
        catch (Exception e) when (Retry.IsPassing(e))
        {
            _silo.Logger.UpkeepFailed(entry.Id, e.Message);
        }
    }

    private RegistryEntry? Find(string id) => Jobs.Find(job => job.Id == id);

    private Task SaveAsync()
    {
        var waiting = _changed;
        _changed = new TaskCompletionSource();
        waiting.SetResult();
        return _writer.WriteAsync();
    }
}
