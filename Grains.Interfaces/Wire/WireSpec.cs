using System.Text.Json;

namespace OrleansVif.Grains.Wire;

/// <summary>
/// A spec as it is sent and stored. If it uses only options of the <see cref="FirstRelease"/>, it is the very text
/// that release writes. Otherwise it is in the extended form, which that release refuses. In both forms a newer field
/// is left out while it has its default, so a silo needs to know only the options that a job uses.
/// </summary>
/// <param name="Json">The text, which <see cref="SpecJson.Read"/> reads.</param>
/// <param name="NewOptions">The fields and enum members in use that the first release does not know.</param>
internal sealed record WireSpec(string Json, IReadOnlyList<string> NewOptions)
{
    private bool IsExtended => NewOptions.Count > 0;

    public static WireSpec Of(JobSpec spec) => Of(spec, FirstRelease.SchemaOf(spec.Command));

    /// <summary>Writes a spec for a release with some schema of its kind of job, or with none.</summary>
    public static WireSpec Of(JobSpec spec, SpecSchema? schema)
    {
        using var document = SpecJson.ToDocument(spec);
        var whole = document.RootElement;
        if (schema is null)
            return new WireSpec(SpecJson.Extend(whole.GetRawText()), [OptionNames.Member("kind", spec.Command)]);

        // A field's default is what a reader fills in for it. So all newer fields are dropped, and the rest read back.
        string withoutNewFields = SpecTrimmer.Trim(whole, schema, defaults: whole, newOptions: []);
        using var defaults = SpecJson.ToDocument(SpecJson.Read(withoutNewFields));

        List<string> newOptions = [];
        string json = SpecTrimmer.Trim(whole, schema, defaults.RootElement, newOptions);
        return new WireSpec(newOptions.Count > 0 ? SpecJson.Extend(json) : json, newOptions);
    }

    /// <summary>
    /// What tells a shard of the job's data. A newer option may change what a question means, so the shards of such a
    /// job get its whole spec, and one that does not know the option refuses to answer.
    /// </summary>
    public string ForShards()
    {
        if (IsExtended) return Json;
        using var document = JsonDocument.Parse(Json);
        return document.RootElement.GetProperty("data").GetRawText();
    }

    /// <summary>
    /// Puts the first release's refusal of the extended form into words. Any other failure stays as it is.
    /// </summary>
    public Failure Explain(Failure failure)
    {
        if (!IsExtended || !FirstRelease.CouldNotParse(failure)) return failure;
        return new Failure(OptionNames.Refusal(NewOptions), IsBadInput: true);
    }
}
