using System.Text.Json;
using System.Text.Json.Serialization;
using OrleansVif.Grains.Wire;

namespace OrleansVif.Grains.Storage;

/// <summary>Stores a spec as it is sent, so that no silo resumes a job with an option that it does not know.</summary>
internal sealed class StoredSpecConverter : JsonConverter<JobSpec>
{
    public override JobSpec Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        using var document = JsonDocument.ParseValue(ref reader);
        try
        {
            return SpecJson.Read(document.RootElement.GetRawText());
        }
        catch (InputException e)
        {
            // The failed activation travels to its caller, and Orleans carries only the exception types that it knows.
            throw new NotSupportedException(e.Message);
        }
    }

    public override void Write(Utf8JsonWriter writer, JobSpec value, JsonSerializerOptions options) =>
        writer.WriteRawValue(WireSpec.Of(value).Json);
}
