using System.Text.Json.Serialization;

namespace OrleansVif.Client.Output;

/// <summary>How one column is read.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Kind">numeric, categorical, skipped or error.</param>
/// <param name="Missing">Its missing cells.</param>
/// <param name="Detail">Its range, its levels, or why it cannot be used.</param>
internal sealed record InspectedColumn(string Name, string Kind, int? Missing, string Detail)
{
    public IReadOnlyList<string>? Levels { get; init; }

    public double? Min { get; init; }

    public double? Median { get; init; }

    public double? Max { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public Variant? Variant { get; init; }
}

/// <summary>What <c>inspect</c> prints.</summary>
internal sealed record Inspection(
    string Format, int Rows, IReadOnlyList<InspectedColumn> Columns, IReadOnlyList<string> Warnings);
