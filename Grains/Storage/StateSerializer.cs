using System.Text.Json;
using System.Text.Json.Serialization;
using Orleans.Storage;

namespace OrleansVif.Grains.Storage;

/// <summary>Writes state as plain JSON, with no type names in it, and refuses state from a later release.</summary>
internal sealed class StateSerializer : IGrainStorageSerializer
{
    public BinaryData Serialize<T>(T? input) =>
        new(JsonSerializer.SerializeToUtf8Bytes(input, typeof(T), StateJson.Default));

    public T Deserialize<T>(BinaryData input)
    {
        using var document = JsonDocument.Parse(input);
        int version = document.RootElement.GetProperty("formatVersion").GetInt32();
        if (version > StoredState.CurrentVersion)
        {
            throw new NotSupportedException(
                $"The stored state has format version {version}, and this silo reads up to "
                + $"{StoredState.CurrentVersion}. Upgrade the silo.");
        }

        return (T)document.Deserialize(typeof(T), StateJson.Default)!;
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, GenerationMode = JsonSourceGenerationMode.Metadata)]
[JsonSerializable(typeof(JobRecord))]
[JsonSerializable(typeof(RegistryRecord))]
internal sealed partial class StateJson : JsonSerializerContext;
