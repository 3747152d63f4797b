using Orleans.Storage;

namespace OrleansVif.Grains.Storage;

/// <summary>Writes the state of a reentrant grain, one write at a time. Use it on the grain's scheduler.</summary>
internal sealed class StateWriter<T>(IPersistentState<T> state, Action onConflict)
{
    private Task _last = Task.CompletedTask;

    /// <summary>
    /// Whether the store holds a write that this activation does not know. It must then start afresh from the store.
    /// </summary>
    public bool HasConflict { get; private set; }

    public Task WriteAsync() => Enqueue(state.WriteStateAsync);

    public Task ClearAsync() => Enqueue(state.ClearStateAsync);

    private Task Enqueue(Func<Task> change)
    {
        _last = AfterAsync(_last, change);
        return _last;
    }

    private async Task AfterAsync(Task previous, Func<Task> change)
    {
        await previous.Quietly();
        try
        {
            await change();
        }
        catch (InconsistentStateException)
        {
            HasConflict = true;
            onConflict();
            throw;
        }
        catch (Exception e)
        {
            throw StoreFault.Of(e);
        }
    }
}
