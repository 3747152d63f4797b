namespace OrleansVif;

/// <summary>An ordered table that tests can extend while other threads read it. A change replaces the array.</summary>
internal sealed class EntryTable<T>(params T[] entries)
    where T : class
{
    private readonly Lock _lock = new();
    private volatile T[] _entries = entries;

    public T[] Entries => _entries;

    /// <summary>Puts an entry before all others, until the result is disposed of.</summary>
    public IDisposable Add(T entry)
    {
        lock (_lock) _entries = [entry, .. _entries];
        return new Addition(this, entry);
    }

    private void Remove(T entry)
    {
        lock (_lock) _entries = Array.FindAll(_entries, other => other != entry);
    }

    private sealed class Addition(EntryTable<T> table, T entry) : IDisposable
    {
        public void Dispose() => table.Remove(entry);
    }
}
