namespace OrleansVif;

/// <summary>How an in-process job runs. None of this changes its result.</summary>
public sealed record RunOptions
{
    /// <summary>The threads to compute on. The default is one for each core.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Where progress goes.</summary>
    public IProgress<JobProgress>? Progress { get; init; }

    /// <summary>Whether a selection records every test in <see cref="SelectionResult.Trace"/>.</summary>
    public bool Trace { get; init; }
}
