namespace OrleansVif.Selection;

/// <summary>What the host of a selection gives it: where to resume, and where to report.</summary>
internal sealed record SelectionHooks
{
    /// <summary>The checkpoint to go on from, if any.</summary>
    public Checkpoint? Resume { get; init; }

    /// <summary>Where tests are recorded, if anywhere.</summary>
    public ITrace? Trace { get; init; }

    public Action<JobProgress>? Progress { get; init; }

    /// <summary>Takes checkpoints. At each one the trace holds exactly the tests before it.</summary>
    public Action<Checkpoint>? Save { get; init; }
}

/// <summary>Takes the tests of a selection, in order.</summary>
internal interface ITrace
{
    void Add(CandidateTest test);

    /// <summary>Forgets all tests, because the selection starts over.</summary>
    void Clear();
}

/// <summary>A trace in memory.</summary>
internal sealed class TraceList : List<CandidateTest>, ITrace;
