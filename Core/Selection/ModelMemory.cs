using OrleansVif.Columns;

namespace OrleansVif.Selection;

/// <summary>The memory that a model takes once it outgrows its job's estimate.</summary>
/// <param name="room">Where it comes from, if anything keeps count.</param>
/// <param name="estimatedTerms">The terms that the estimate allowed for.</param>
/// <param name="bytesPerTerm">What each further term takes.</param>
internal sealed class ModelMemory(IModelRoom? room, int estimatedTerms, long bytesPerTerm) : IDisposable
{
    private static readonly AsyncLocal<IModelRoom?> Shared = new();

    private long _reserved;

    /// <summary>The room of the running job, where it shares its process with others.</summary>
    public static IModelRoom? JobRoom => Shared.Value;

    /// <summary>Runs some of a job, so that all its models, on whatever data, grow in one room.</summary>
    public static async Task<T> WithinAsync<T>(IModelRoom? room, Func<Task<T>> work)
    {
        Shared.Value = room;
        return await work();
    }

    /// <summary>Makes room for this many terms. Call it before the last of them is read.</summary>
    public void GrowTo(int terms)
    {
        // Asking for nothing still lets the room end a job that others have left too little.
        long more = Math.Max(((terms - estimatedTerms) * bytesPerTerm) - _reserved, 0);
        _reserved += more;
        room?.Reserve(more);
    }

    /// <summary>The memory of another model beside this one, for which the estimate has no share.</summary>
    public ModelMemory Beside() => new(room, estimatedTerms: 0, bytesPerTerm);

    public void Dispose() => room?.Release(Interlocked.Exchange(ref _reserved, 0));
}
