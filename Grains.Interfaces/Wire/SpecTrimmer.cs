using System.Text;
using System.Text.Json;

namespace OrleansVif.Grains.Wire;

/// <summary>Copies a spec's JSON as a release would write it, followed by those newer fields that are in use.</summary>
internal sealed class SpecTrimmer(Utf8JsonWriter writer, List<string> newOptions)
{
    /// <summary>Trims a spec.</summary>
    /// <param name="spec">The spec, with all its fields.</param>
    /// <param name="schema">What the release knows.</param>
    /// <param name="defaults">
    /// The same spec with each newer field at its default. Fields that equal these are left out.
    /// </param>
    /// <param name="newOptions">Receives the names of the newer fields and enum members that remain.</param>
    public static string Trim(JsonElement spec, SpecSchema schema, JsonElement defaults, List<string> newOptions)
    {
        using var bytes = new MemoryStream();
        using var writer = new Utf8JsonWriter(bytes);
        new SpecTrimmer(writer, newOptions).Write(spec, schema, defaults, path: "");
        writer.Flush();
        return Encoding.UTF8.GetString(bytes.ToArray());
    }

    private void Write(JsonElement value, SpecSchema schema, JsonElement defaults, string path)
    {
        bool hasFields = value.ValueKind == JsonValueKind.Object && schema.Fields is not null;
        if (value.ValueKind == JsonValueKind.Array) WriteItems(value, schema, defaults, path);
        else if (hasFields) WriteFields(value, schema, defaults, path);
        else WriteWhole(value, schema, path);
    }

    private void WriteItems(JsonElement list, SpecSchema schema, JsonElement defaults, string path)
    {
        writer.WriteStartArray();
        var defaultItems = defaults.EnumerateArray();
        foreach (var item in list.EnumerateArray())
        {
            defaultItems.MoveNext();
            Write(item, schema, defaultItems.Current, path);
        }

        writer.WriteEndArray();
    }

    private void WriteFields(JsonElement value, SpecSchema schema, JsonElement defaults, string path)
    {
        writer.WriteStartObject();
        foreach (var (name, fieldSchema) in schema.Fields!)
        {
            writer.WritePropertyName(name);
            Write(value.GetProperty(name), fieldSchema, defaults.GetProperty(name), OptionNames.Field(path, name));
        }

        foreach (var field in value.EnumerateObject())
        {
            if (schema.HasField(field.Name) || HasDefault(field, defaults)) continue;
            field.WriteTo(writer);
            newOptions.Add(OptionNames.Field(path, field.Name));
        }

        writer.WriteEndObject();
    }

    private void WriteWhole(JsonElement value, SpecSchema schema, string path)
    {
        value.WriteTo(writer);
        if (schema.Members is null || value.ValueKind != JsonValueKind.String) return;
        string member = value.GetString()!;
        if (!schema.Members.Contains(member)) newOptions.Add(OptionNames.Member(path, member));
    }

    private static bool HasDefault(JsonProperty field, JsonElement defaults) =>
        defaults.TryGetProperty(field.Name, out var value) && field.Value.GetRawText() == value.GetRawText();
}
