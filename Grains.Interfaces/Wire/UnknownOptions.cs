using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace OrleansVif.Grains.Wire;

/// <summary>Names the fields and enum members for which the serializer has refused some JSON.</summary>
internal sealed class UnknownOptions
{
    private readonly List<string> _names = [];

    private UnknownOptions()
    {
    }

    /// <summary>The names. There are none if the JSON has some other fault.</summary>
    public static IReadOnlyList<string> In(JsonElement json, JsonTypeInfo type)
    {
        var unknown = new UnknownOptions();
        unknown.Visit(json, type, path: "");
        return unknown._names;
    }

    private static JsonTypeInfo Related(JsonTypeInfo type, Type other) =>
        type.Options.GetTypeInfo(Nullable.GetUnderlyingType(other) ?? other);

    private void Visit(JsonElement json, JsonTypeInfo type, string path)
    {
        switch (json.ValueKind)
        {
            case JsonValueKind.String when type.Type.IsEnum:
                VisitMember(json, type, path);
                break;
            case JsonValueKind.Array when type.Kind == JsonTypeInfoKind.Enumerable:
                foreach (var item in json.EnumerateArray()) Visit(item, Related(type, type.ElementType!), path);
                break;
            case JsonValueKind.Object when type.Kind == JsonTypeInfoKind.Dictionary:
                foreach (var entry in json.EnumerateObject())
                    Visit(entry.Value, Related(type, type.ElementType!), path);
                break;
            case JsonValueKind.Object when type.PolymorphismOptions is not null:
                VisitDerived(json, type, path);
                break;
            case JsonValueKind.Object when type.Kind == JsonTypeInfoKind.Object:
                VisitFields(json, type, path, discriminator: null);
                break;
        }
    }

    private void VisitMember(JsonElement json, JsonTypeInfo type, string path)
    {
        try
        {
            json.Deserialize(type);
        }
        catch (JsonException)
        {
            _names.Add(OptionNames.Member(path, json.ToString()));
        }
    }

    private void VisitDerived(JsonElement json, JsonTypeInfo type, string path)
    {
        var polymorphism = type.PolymorphismOptions!;
        string discriminator = polymorphism.TypeDiscriminatorPropertyName;
        if (!json.TryGetProperty(discriminator, out var value)) return;

        string kind = value.ToString();
        var derived = polymorphism.DerivedTypes.FirstOrDefault(known => kind.Equals(known.TypeDiscriminator));
        if (derived.DerivedType is null) _names.Add(OptionNames.Member(OptionNames.Field(path, discriminator), kind));
        else VisitFields(json, Related(type, derived.DerivedType), path, discriminator);
    }

    private void VisitFields(JsonElement json, JsonTypeInfo type, string path, string? discriminator)
    {
        foreach (var field in json.EnumerateObject().Where(field => field.Name != discriminator))
        {
            string name = OptionNames.Field(path, field.Name);
            var property = type.Properties.FirstOrDefault(known => known.Name == field.Name);
            if (property is null) _names.Add(name);
            else Visit(field.Value, Related(type, property.PropertyType), name);
        }
    }
}
