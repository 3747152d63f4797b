using OrleansVif.Columns;

namespace OrleansVif.Selection;

/// <summary>The memory that a model takes from the columns once it outgrows its job's estimate.</summary>
/// <param name="budget">The budget of the columns, if they can give way.</param>
/// <param name="estimatedTerms">The terms that the estimate allowed for.</param>
/// <param name="bytesPerTerm">What each further term takes.</param>
internal sealed class ModelMemory(MemoryBudget? budget, int estimatedTerms, long bytesPerTerm) : IDisposable
{
    private long _reserved;

    /// <summary>Makes room for this many terms. Call it before the last of them is read.</summary>
    public void GrowTo(int terms)
    {
        long more = ((terms - estimatedTerms) * bytesPerTerm) - _reserved;
        if (more <= 0) return;
        _reserved += more;
        budget?.Reserve(more);
    }

    /// <summary>The memory of another model beside this one, for which the estimate has no share.</summary>
    public ModelMemory Beside() => new(budget, estimatedTerms: 0, bytesPerTerm);

    public void Dispose() => budget?.Release(Interlocked.Exchange(ref _reserved, 0));
}
