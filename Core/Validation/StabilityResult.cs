namespace OrleansVif;

/// <summary>How much a selection depends on the order of the candidates.</summary>
/// <param name="Method">The method.</param>
/// <param name="Response">The name of the response.</param>
/// <param name="Orders">The number of random orders.</param>
/// <param name="Counts">
/// For each term that was ever selected, in how many orders. The most frequent comes first.
/// </param>
/// <param name="Sizes">The size of the model in each order.</param>
/// <param name="Warnings">What the user should know about the data and the runs.</param>
public sealed record StabilityResult(
    Method Method,
    string Response,
    int Orders,
    IReadOnlyDictionary<string, int> Counts,
    IReadOnlyList<int> Sizes,
    IReadOnlyList<string> Warnings);
