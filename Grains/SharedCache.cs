namespace OrleansVif.Grains;

/// <summary>Values that are made once, however many ask for them at a time, and dropped with their last lease.</summary>
internal sealed class SharedCache<TKey, TValue>
    where TKey : notnull
    where TValue : class
{
    private readonly Dictionary<TKey, Entry> _entries = [];

    /// <summary>Leases a value. The token given to <paramref name="make"/> is cancelled when nobody waits for it any more.</summary>
    public async Task<Lease<TValue>> LeaseAsync(TKey key, Func<CancellationToken, Task<TValue>> make, CancellationToken cancellation)
    {
        Entry? entry;
        lock (_entries)
        {
            if (!_entries.TryGetValue(key, out entry) || entry.Value.IsFaulted || entry.Value.IsCanceled)
            {
                var abandoned = new CancellationTokenSource();
                _entries[key] = entry = new Entry(make(abandoned.Token), abandoned);
            }

            entry.Leases++;
        }

        try
        {
            return new Lease<TValue>(await entry.Value.WaitAsync(cancellation), () => Release(key, entry));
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
        lock (_entries) return _entries.GetValueOrDefault(key)?.Value is { IsCompletedSuccessfully: true } ready ? ready.Result : null;
    }

    private void Release(TKey key, Entry entry)
    {
        lock (_entries)
        {
            if (--entry.Leases > 0) return;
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
