using Microsoft.Extensions.DependencyInjection;
using Orleans.Concurrency;
using Orleans.Timers;
using OrleansVif.Grains.Services;
using OrleansVif.Grains.Storage;
using OrleansVif.Running;

namespace OrleansVif.Grains.Jobs;

/// <inheritdoc cref="IRegistryGrain"/>
[Reentrant, GrainType("vif-registry")]
internal sealed class RegistryGrain : Grain, IRegistryGrain, IRemindable
{
    public const string ReminderName = "upkeep";

    /// <summary>How long an entry may lack its job before the submission counts as given up.</summary>
    private static readonly TimeSpan SubmissionTimeout = TimeSpan.FromMinutes(1);

    /// <summary>A longer retention would reach back beyond the first date.</summary>
    private static readonly TimeSpan LongestRetention = TimeSpan.FromDays(36500);

    private readonly SiloServices _silo;
    private readonly IPersistentState<RegistryRecord> _state;
    private readonly StateWriter<RegistryRecord> _writer;
    private TaskCompletionSource _changed = new();
    private bool _hasReminder;
    private bool _isInReminder;

    public RegistryGrain(
        SiloServices silo,
        [PersistentState("registry", StoredState.StorageName)] IPersistentState<RegistryRecord> state)
    {
        _silo = silo;
        _state = state;
        _writer = new StateWriter<RegistryRecord>(state, DeactivateOnIdle);
    }

    private List<RegistryEntry> Jobs => _state.State.Jobs;

    private DateTimeOffset Now => _silo.Time.GetUtcNow();

    public async Task AddAsync(string id, long bytes)
    {
        if (!_hasReminder) await AddReminderAsync();
        bool isNew = Find(id) is null;
        if (isNew) Jobs.Add(new RegistryEntry(id, bytes, Now));
        try
        {
            await _writer.WriteAsync();
        }
        catch (IOException) when (isNew)
        {
            // The job will not be stored, and its entry would hold up the queue.
            Jobs.RemoveAll(job => job.Id == id);
            throw;
        }
    }

    public async Task<bool> TryStartAsync(string id)
    {
        var capacities = await _silo.Membership.CapacitiesAsync();
        var entry = Find(id);
        if (entry is null || !IsQueued(entry)) return true;

        // First come, first served, so that small jobs cannot starve a large one.
        bool isNext = Jobs.Find(IsQueued)?.Id == id;
        if (isNext && Fits(entry, capacities))
        {
            entry.IsAdmitted = true;
            await SaveAsync();
            return true;
        }

        await _changed.Task.WaitAsync(SiloServices.LongestWait / 2, _silo.Time).Quietly();
        return false;
    }

    public Task FinishAsync(string id)
    {
        if (Find(id) is { } entry) entry.Finished ??= Now;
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
        if (_isInReminder) return;
        _isInReminder = true;
        try
        {
            var retention = _silo.Options.Retention < LongestRetention ? _silo.Options.Retention : LongestRetention;
            var expiry = Now - retention;
            var due = Jobs.FindAll(job => job.Finished is null || job.Finished < expiry);
            await Task.WhenAll(due.Select(WakeOrDeleteAsync));

            // A queued job may need a file that nothing has touched for a long time.
            bool hasOldUnfinishedJob = Jobs.Exists(job => job.Finished is null && job.Added <= expiry);
            if (!hasOldUnfinishedJob) await Task.Run(() => _silo.Store.Sweep(expiry));
        }
        finally
        {
            _isInReminder = false;
        }
    }

    private static bool IsQueued(RegistryEntry job) => job is { IsAdmitted: false, Finished: null };

    private async Task AddReminderAsync()
    {
        var period = _silo.Options.ResumeInterval;
        try
        {
            bool hasReminders = ServiceProvider.GetService<IReminderRegistry>() is not null;
            if (hasReminders) await this.RegisterOrUpdateReminder(ReminderName, period, period);
            _hasReminder = true;
        }
        catch (Exception e)
        {
            throw StoreFault.Of(e);
        }
    }

    /// <summary>Whether every silo has a thread and the work space for one more job. A job alone always fits.</summary>
    private bool Fits(RegistryEntry entry, Capacity[] capacities)
    {
        var running = Jobs.FindAll(job => job is { IsAdmitted: true, Finished: null });
        if (running.Count == 0) return true;
        long bytes = running.Sum(job => job.Bytes) + entry.Bytes;
        return capacities.All(silo => running.Count < silo.Threads && bytes <= MemoryEstimate.Available(silo.Memory));
    }

    private async Task WakeOrDeleteAsync(RegistryEntry entry)
    {
        try
        {
            var job = JobIds.GrainOf(GrainFactory, entry.Id);
            var status = entry.Finished is null ? await job.GetStatusAsync(TimeSpan.Zero) : null;
            bool wasNeverStored = status is null && Now - entry.Added > SubmissionTimeout;
            if (status is { IsFinished: true }) await FinishAsync(entry.Id);
            else if (entry.Finished is not null || wasNeverStored) await job.DeleteAsync();
        }
        catch (Exception e) when (Retry.IsTransient(e))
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
