using System.Text.Json;
using System.Text.Json.Nodes;
using CsCheck;

namespace OrleansVif.Tests.Support;

/// <summary>What every test file uses.</summary>
internal static class Asserts
{
    public static CancellationToken Token => TestContext.Current.CancellationToken;

    /// <summary>Asserts |actual − expected| ≤ tolerance · max(floor, |expected|). NaN fails.</summary>
    public static void Close(double expected, double? actual, double tolerance, double floor = 1) =>
        Assert.True(Math.Abs((actual ?? double.NaN) - expected) <= tolerance * Math.Max(floor, Math.Abs(expected)), $"Expected {expected:R}, got {actual:R}.");

    /// <summary>Checks a property on generated cases. Every case has a fixed seed, so a run is the same each time.</summary>
    public static void ForAll<T>(Gen<T> cases, Action<T> property, int count = 300)
    {
        for (uint seed = 1; seed <= count; seed++) property(cases.Generate(new PCG(1, seed), null, out _));
    }

    public static Gen<T> OneOf<T>(params T[] choices) => Gen.Int[0, choices.Length - 1].Select(i => choices[i]);

    /// <summary>A result as text with every digit, without the fields that hold times.</summary>
    public static string Bits<T>(T result)
    {
        var root = JsonSerializer.SerializeToNode(result, JsonSerializerOptions.Web)!;
        Strip(root);
        return root.ToJsonString();

        static void Strip(JsonNode? node)
        {
            if (node is JsonArray items) items.ToList().ForEach(Strip);
            if (node is not JsonObject fields) return;
            fields.Remove("timings");
            fields.Remove("seconds");
            fields.Select(field => field.Value).ToList().ForEach(Strip);
        }
    }
}
