using System.Text.Json;
using System.Text.Json.Serialization;
using OrleansVif.Methods;

namespace OrleansVif;

/// <summary>Spells a method in JSON by its name in the table.</summary>
internal sealed class MethodConverter : JsonConverter<Method>
{
    public override Method Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (reader.TokenType is not (JsonTokenType.String or JsonTokenType.PropertyName)) throw new JsonException();
        string name = reader.GetString()!;
        if (MethodTable.Find(name) is { } method) return method.Id;
        return Enum.GetNames<Method>().Contains(name, StringComparer.OrdinalIgnoreCase)
            ? Enum.Parse<Method>(name, ignoreCase: true)
            : throw new JsonException($"The method {Wording.Quote(name)} is not known to this release.");
    }

    public override void Write(Utf8JsonWriter writer, Method value, JsonSerializerOptions options) =>
        writer.WriteStringValue(MethodTable.NameOf(value));

    public override Method ReadAsPropertyName(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options) =>
        Read(ref reader, type, options);

    public override void WriteAsPropertyName(Utf8JsonWriter writer, Method value, JsonSerializerOptions options) =>
        writer.WritePropertyName(MethodTable.NameOf(value));
}
