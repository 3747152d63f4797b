namespace OrleansVif.Grains.Wire;

/// <summary>
/// The specs that the first release knows. Its silos ignore any other field, and compare a resubmission as text.
/// This is a record of that release, so it never changes: a new option or enum member does not belong here.
/// </summary>
internal static class FirstRelease
{
    private const string ParseError = "The JSON value could not be converted to OrleansVif.Grains.";

    private static readonly SpecSchema Method =
        SpecSchema.Enum("robust-vif", "vif", "robust-stepwise", "frfs-marginal", "frfs-full", "lasso");

    private static readonly SpecSchema Read = SpecSchema.Object(
        "categorical",
        "exclude",
        "delimiter",
        "decimalMark",
        "encoding",
        "skipLines",
        "missingWords",
        "caseSensitive",
        "sheet",
        new("parquetReader", SpecSchema.Enum("auto", "native", "managed")));

    private static readonly SpecSchema Data = SpecSchema.Object("path", "name", new("read", Read), "fingerprint");

    private static readonly SpecSchema Selection = SpecSchema.Object(
        "response",
        new("method", Method),
        "interactions",
        "keep",
        "exclude",
        "reference",
        new("missing", SpecSchema.Enum("median", "drop-rows", "drop-columns", "error")),
        new("order", SpecSchema.Enum("file", "random")),
        "seed",
        "subsample",
        new("spending", SpecSchema.Enum("dense", "sparse")),
        "wealth",
        "payout",
        "maxAlpha",
        "maxTerms",
        new("refit", SpecSchema.Enum("tukey", "huber", "ls")),
        "falseTerms",
        "lambda",
        "diagnostics");

    private static readonly SpecSchema Validation = SpecSchema.Object(new("methods", Method), "folds", "repeats");

    private static readonly SpecSchema Simulation = SpecSchema.Object(
        "rows",
        "columns",
        "targets",
        "theta",
        new("contamination", SpecSchema.Enum("none", "response", "outliers", "leverage", "far", "cells")),
        "seed");

    private static readonly SpecSchema Study =
        SpecSchema.Object(new("designs", Simulation), new("methods", Method), "runs", new("selection", Selection));

    /// <summary>The schema of a kind of job, or null if the release has no such kind.</summary>
    public static SpecSchema? SchemaOf(string kind) => kind switch
    {
        "select" => SpecSchema.Object("kind", "trace", "shards", new("data", Data), new("options", Selection)),
        "cv" => SpecSchema.Object("kind", new("validation", Validation), new("data", Data), new("options", Selection)),
        "stability" => SpecSchema.Object("kind", "orders", new("data", Data), new("options", Selection)),
        "study" => SpecSchema.Object("kind", new("study", Study)),
        _ => null,
    };

    /// <summary>
    /// Whether a failure is the release's answer to JSON that it cannot parse, from a job or a worker grain.
    /// </summary>
    public static bool CouldNotParse(Failure failure) => failure.Message.Contains(ParseError, StringComparison.Ordinal);
}
