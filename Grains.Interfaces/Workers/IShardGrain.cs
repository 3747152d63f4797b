namespace OrleansVif.Grains;

/// <summary>Names a vector that a silo fetches from the coordinator, once, if it does not have it.</summary>
/// <param name="Id">The vector's id. Its contents never change.</param>
/// <param name="Length">Its number of doubles.</param>
[GenerateSerializer, Immutable, Alias("OrleansVif.VectorReference")]
public sealed record VectorReference([property: Id(0)] Guid Id, [property: Id(1)] int Length);

/// <summary>
/// A question about some of a shard's candidates. It is complete, so any shard on any silo can answer it.
/// </summary>
/// <param name="Id">Marks a repeated request as the same one.</param>
/// <param name="Job">The job, whose coordinator has the vectors.</param>
/// <param name="Data">
/// A <see cref="DataReference"/> as JSON, or the whole spec of a job that uses options newer than the first release.
/// </param>
/// <param name="Interactions">Whether products are candidates.</param>
/// <param name="Kind">The kind of question.</param>
/// <param name="Numbers">The question's numbers.</param>
/// <param name="Vectors">The rows, the terms, and then the question's vectors.</param>
/// <param name="Candidates">The candidates.</param>
[GenerateSerializer, Immutable, Alias("OrleansVif.ShardRequest")]
public sealed record ShardRequest(
    [property: Id(0)] Guid Id,
    [property: Id(1)] string Job,
    [property: Id(2)] string Data,
    [property: Id(3)] bool Interactions,
    [property: Id(4)] string Kind,
    [property: Id(5)] double[] Numbers,
    [property: Id(6)] VectorReference[] Vectors,
    [property: Id(7)] int[] Candidates)
{
    /// <summary>The candidates in place of <see cref="Candidates"/>, if one's number needs over 32 bits.</summary>
    [Id(0)]
    public long[]? LongCandidates { get; init; }
}

/// <summary>The outcome of some work so far. With neither a result nor a failure the work goes on: ask again.</summary>
/// <param name="Silo">The silo that does the work.</param>
/// <param name="Result">The result.</param>
/// <param name="Failure">Why there will be none.</param>
[GenerateSerializer, Immutable, Alias("OrleansVif.Reply")]
public sealed record Reply(
    [property: Id(0)] string Silo,
    [property: Id(1)] byte[]? Result,
    [property: Id(2)] Failure? Failure);

/// <summary>A grain that works for one job on one silo. All that it holds can be rebuilt from storage.</summary>
[Alias("OrleansVif.IWorkerGrain")]
public interface IWorkerGrain : IGrainWithStringKey
{
    /// <summary>Stops its work and frees its memory.</summary>
    [Alias("Release")]
    Task ReleaseAsync();
}

/// <summary>Owns some of a job's columns, and computes their marginal fits and candidate statistics.</summary>
[Alias("OrleansVif.IShardGrain")]
public interface IShardGrain : IWorkerGrain
{
    /// <summary>Starts on a request, unless it has, and waits a few seconds at most for the answers.</summary>
    /// <param name="request">The question.</param>
    [Alias("Answer")]
    Task<Reply> AnswerAsync(ShardRequest request);
}

/// <summary>Runs the folds, orders or simulation runs that a study grain gives to one silo.</summary>
[Alias("OrleansVif.IPartGrain")]
public interface IPartGrain : IWorkerGrain
{
    /// <summary>Starts on a part, unless it has, and waits a few seconds at most for its result.</summary>
    /// <param name="job">The job's id.</param>
    /// <param name="spec">Its <see cref="JobSpec"/> as JSON.</param>
    /// <param name="part">The part's number.</param>
    [Alias("Run")]
    Task<Reply> RunAsync(string job, string spec, int part);
}
