using OrleansVif.Planning;

namespace OrleansVif.Selection;

/// <summary>The memory that a model takes from the columns once it has more terms than its job's estimate allowed for.</summary>
internal sealed class ModelMemory(Design design, SelectionOptions options) : IDisposable
{
    private long _reserved;

    /// <summary>Makes room for this many terms. Call it before the last of them is read.</summary>
    public void GrowTo(int terms)
    {
        long more = MemoryEstimate.BeyondEstimate(design.Rows, terms, options) - _reserved;
        if (more <= 0) return;
        _reserved += more;
        design.Source.Budget?.Reserve(more);
    }

    public void Dispose() => design.Source.Budget?.Release(Interlocked.Exchange(ref _reserved, 0));
}
