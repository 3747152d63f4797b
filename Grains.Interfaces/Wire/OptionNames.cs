namespace OrleansVif.Grains.Wire;

/// <summary>
/// How messages name an option of a spec: <c>options.seed</c>, or <c>options.method=vif</c> for an enum's member.
/// </summary>
internal static class OptionNames
{
    public static string Field(string path, string name) => path.Length == 0 ? name : $"{path}.{name}";

    public static string Member(string path, string member) => $"{path}={member}";

    /// <summary>The message that refuses a job for options that a silo does not know.</summary>
    public static string Refusal(IEnumerable<string> options) =>
        $"The job uses {Wording.List([.. options.Distinct()])}, which a silo does not know. "
        + "Upgrade the silos, or do without.";
}
