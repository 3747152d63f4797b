namespace OrleansVif.Grains.Wire;

/// <summary>What a release knows of one value in a spec's JSON. The schema of a list is that of its items.</summary>
internal sealed record SpecSchema
{
    /// <summary>A value that the release takes whole, such as a number, a name or a dictionary.</summary>
    public static SpecSchema Any { get; } = new();

    /// <summary>The fields of an object, in the order in which the release writes them.</summary>
    public IReadOnlyList<SpecField>? Fields { get; init; }

    /// <summary>The members of an enum.</summary>
    public IReadOnlyList<string>? Members { get; init; }

    public static SpecSchema Object(params SpecField[] fields) => new() { Fields = fields };

    public static SpecSchema Enum(params string[] members) => new() { Members = members };

    public bool HasField(string name) => Fields is not null && Fields.Any(known => known.Name == name);
}

/// <summary>A field that a release knows. A bare name stands for a field with any value.</summary>
internal sealed record SpecField(string Name, SpecSchema Schema)
{
    public static implicit operator SpecField(string name) => new(name, SpecSchema.Any);
}
