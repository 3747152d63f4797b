using System.Text.Json.Serialization;

namespace OrleansVif.Grains;

/// <summary>Where a job is in its life.</summary>
[JsonConverter(typeof(KebabCaseConverter<JobState>))]
public enum JobState
{
    /// <summary>Waiting for threads or memory.</summary>
    Queued,

    /// <summary>Running.</summary>
    Running,

    /// <summary>Finished, with a result.</summary>
    Succeeded,

    /// <summary>Finished, with an error.</summary>
    Failed,

    /// <summary>Stopped on request.</summary>
    Cancelled,
}

/// <summary>The state of a job at one moment.</summary>
[GenerateSerializer, Immutable, Alias("OrleansVif.JobStatus")]
public sealed record JobStatus
{
    /// <summary>The job's id.</summary>
    [Id(0)]
    public required string Id { get; init; }

    /// <summary>Where it is in its life.</summary>
    [Id(1)]
    public required JobState State { get; init; }

    /// <summary>What it is doing.</summary>
    [Id(2)]
    public required string Phase { get; init; }

    /// <summary>The share that is done, from 0 to 1.</summary>
    [Id(3)]
    public required double Progress { get; init; }

    /// <summary>The terms selected so far.</summary>
    [Id(4)]
    public required IReadOnlyList<string> Terms { get; init; }

    /// <summary>When it was submitted.</summary>
    [Id(5)]
    public required DateTimeOffset Submitted { get; init; }

    /// <summary>When it finished.</summary>
    [Id(6)]
    public DateTimeOffset? Finished { get; init; }

    /// <summary>Why it failed.</summary>
    [Id(7)]
    public Failure? Error { get; init; }

    /// <summary>The silo of the grain that leads it, or that last did.</summary>
    [Id(8)]
    public string? Coordinator { get; init; }

    /// <summary>The silos that have done work for it.</summary>
    [Id(9)]
    public required IReadOnlyList<string> Silos { get; init; }

    /// <summary>The progress that its stored checkpoint holds.</summary>
    [Id(10)]
    public double Checkpointed { get; init; }

    /// <summary>The progress from which it went on after its last interruption, if it had one.</summary>
    [Id(11)]
    public double? ResumedFrom { get; init; }

    /// <summary>The bytes of questions, vectors and answers that it has sent between silos.</summary>
    [Id(12)]
    public long BytesSent { get; init; }

    /// <summary>The seconds that its coordinator has waited for shards. The rest of a selection is serial.</summary>
    [Id(13)]
    public double ShardSeconds { get; init; }

    /// <summary>Whether it has succeeded, failed or been cancelled.</summary>
    [JsonIgnore]
    public bool IsFinished => State is not (JobState.Queued or JobState.Running);
}
