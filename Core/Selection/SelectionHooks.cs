namespace OrleansVif.Selection;

/// <summary>All that a method needs to go on from where it was. Every model is rebuilt from its terms, bit for bit.</summary>
internal sealed record Checkpoint
{
    /// <summary>Whether the job measures scale by the mean absolute deviation.</summary>
    public bool UsesMean { get; set; }

    /// <summary>The candidates in the model, in order of entry, without the kept ones.</summary>
    public int[] Terms { get; set; } = [];

    /// <summary>The next place in the stream, or the number of sweeps that a search has made.</summary>
    public int Position { get; set; }

    public int Tested { get; set; }

    public double Wealth { get; set; }

    public int[] AcceptedAt { get; set; } = [];

    /// <summary>The candidates that a search has found it cannot use.</summary>
    public int[] Unusable { get; set; } = [];

    /// <summary>The sets of terms that a stepwise search has been through.</summary>
    public int[][] Visited { get; set; } = [];
}

/// <summary>Where a running selection reports to.</summary>
internal sealed class SelectionHooks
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
