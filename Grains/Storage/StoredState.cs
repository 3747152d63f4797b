using System.Text.Json;
using System.Text.Json.Serialization;
using Orleans.Storage;
using OrleansVif.Selection;

namespace OrleansVif.Grains.Storage;

/// <summary>What grains store. A change of shape needs a new version, and a migration from every released one.</summary>
internal abstract class StoredState
{
    public const int CurrentVersion = 1;

    [JsonPropertyOrder(-1)]
    public int FormatVersion { get; set; } = CurrentVersion;
}

/// <summary>A job. It exists once it has a spec.</summary>
internal sealed class JobRecord : StoredState
{
    public JobSpec? Spec { get; set; }

    public JobStatus? Status { get; set; }

    public JobCheckpoint Checkpoint { get; set; } = new();

    /// <summary>How often the job has started since its checkpoint last moved.</summary>
    public int StartsWithoutProgress { get; set; }

    public string? Result { get; set; }
}

/// <summary>Where a job goes on from.</summary>
internal sealed record JobCheckpoint
{
    public double Progress { get; set; }

    public Checkpoint? Selection { get; set; }

    public long TraceLength { get; set; }

    /// <summary>The finished parts of a study, as JSON.</summary>
    public IReadOnlyDictionary<int, string> Parts { get; set; } = new Dictionary<int, string>();
}

/// <summary>All jobs, oldest first.</summary>
internal sealed class RegistryRecord : StoredState
{
    public List<RegistryEntry> Jobs { get; set; } = [];
}

internal sealed record RegistryEntry(string Id, long Bytes, DateTimeOffset Added)
{
    public bool IsAdmitted { get; set; }

    public DateTimeOffset? Finished { get; set; }
}

/// <summary>Writes state as plain JSON, with no type names in it, and refuses state from a later release.</summary>
internal sealed class StateSerializer : IGrainStorageSerializer
{
    public BinaryData Serialize<T>(T? input) => new(JsonSerializer.SerializeToUtf8Bytes(input, typeof(T), StateJson.Default));

    public T Deserialize<T>(BinaryData input)
    {
        using var document = JsonDocument.Parse(input);
        int version = document.RootElement.GetProperty("formatVersion").GetInt32();
        return version <= StoredState.CurrentVersion
            ? (T)document.Deserialize(typeof(T), StateJson.Default)!
            : throw new NotSupportedException($"The stored state has format version {version}, and this silo reads up to {StoredState.CurrentVersion}. Upgrade the silo.");
    }
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(JobRecord))]
[JsonSerializable(typeof(RegistryRecord))]
internal sealed partial class StateJson : JsonSerializerContext;
