using System.Collections.Concurrent;
using Orleans.Storage;
using OrleansVif.Grains;

namespace OrleansVif.Tests.Release;

/// <summary>Grain storage that holds JSON as Redis does, under a job's id or else the name of the state.</summary>
internal sealed class JsonStorage : IGrainStorage
{
    public ConcurrentDictionary<string, string> Records { get; } = [];

    /// <summary>Each record as a grain first read it, written out again.</summary>
    public ConcurrentDictionary<string, string> Opened { get; } = [];

    private static IGrainStorageSerializer Serializer => VifHostingExtensions.StorageSerializer;

    public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        string key = KeyOf(stateName, grainId);
        grainState.RecordExists = Records.TryGetValue(key, out string? json);
        grainState.State = json is null ? Activator.CreateInstance<T>() : Serializer.Deserialize<T>(new(json))!;
        Opened.TryAdd(key, Serializer.Serialize(grainState.State).ToString());
        return Task.CompletedTask;
    }

    public Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        Records[KeyOf(stateName, grainId)] = Serializer.Serialize(grainState.State).ToString();
        grainState.RecordExists = true;
        return Task.CompletedTask;
    }

    public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        Records.TryRemove(KeyOf(stateName, grainId), out _);
        grainState.RecordExists = false;
        return Task.CompletedTask;
    }

    private static string KeyOf(string stateName, GrainId grainId) => stateName == "job" ? $"{grainId.Key}" : stateName;
}
