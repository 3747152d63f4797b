namespace OrleansVif.Grains;

/// <summary>
/// Values that are made once, however many ask for them at a time, and dropped with their last lease.
/// </summary>
internal sealed class SharedCache<TKey, TValue>
    where TKey : notnull
    where TValue : class
{
    private readonly Dictionary<TKey, Entry> _entries = [];

    /// <summary>
    /// Leases a value. The token given to <paramref name="make"/> is cancelled when nobody waits for it any more.
    /// </summary>
    public async Task<Lease<TValue>> LeaseAsync(
        TKey key, Func<CancellationToken, Task<TValue>> make, CancellationToken cancellation)
    {
        var entry = Acquire(key, make);
        try
        {
            var value = await entry.Value.WaitAsync(cancellation);
            return new Lease<TValue>(value, () => Release(key, entry));
        }
        catch
        {
            Release(key, entry);
            throw;
        }
    }

    /// <summary>A value that is ready and leased, or null.</summary>
    public TValue? Find(TKey key)
    {
        lock (_entries)
        {
            var value = _entries.GetValueOrDefault(key)?.Value;
            return value is { IsCompletedSuccessfully: true } ? value.Result : null;
        }
    }

    private Entry Acquire(TKey key, Func<CancellationToken, Task<TValue>> make)
    {
        lock (_entries)
        {
            var entry = _entries.GetValueOrDefault(key);
            if (entry is null || entry.Value.IsFaulted || entry.Value.IsCanceled)
            {
                var abandoned = new CancellationTokenSource();
                entry = new Entry(make(abandoned.Token), abandoned);
                _entries[key] = entry;
            }

            entry.Leases++;
            return entry;
        }
    }

    private void Release(TKey key, Entry entry)
    {
        lock (_entries)
        {
            entry.Leases--;
            if (entry.Leases > 0) return;
            if (_entries.GetValueOrDefault(key) == entry) _entries.Remove(key);
        }

        entry.Abandoned.Cancel();
        entry.Value.ContinueWith(
            static made => (made.Result as IDisposable)?.Dispose(),
            CancellationToken.None,
            TaskContinuationOptions.OnlyOnRanToCompletion | TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default);
    }

    private sealed class Entry(Task<TValue> value, CancellationTokenSource abandoned)
    {
        public Task<TValue> Value => value;

        public CancellationTokenSource Abandoned => abandoned;

        public int Leases { get; set; }
    }
}
