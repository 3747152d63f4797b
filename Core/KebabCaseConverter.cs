using System.Text.Json;
using System.Text.Json.Serialization;

namespace OrleansVif;

/// <summary>Spells enum members in JSON as the command line does.</summary>
internal sealed class KebabCaseConverter<T>()
    : JsonStringEnumConverter<T>(JsonNamingPolicy.KebabCaseLower, allowIntegerValues: false)
    where T : struct, Enum;
