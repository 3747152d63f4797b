using OrleansVif.Kernels;
using OrleansVif.Robust;

namespace OrleansVif.Selection;

/// <summary>What a method found.</summary>
/// <param name="Terms">The candidates in the model, in order of entry.</param>
/// <param name="Candidates">How many candidates there were, without constant and kept terms.</param>
/// <param name="Tested">How many of them were tested.</param>
/// <param name="IsExact">Whether the method stopped because the fit was exact.</param>
internal sealed record Outcome(IReadOnlyList<long> Terms, long Candidates, long Tested, bool IsExact)
{
    /// <summary>The rows to fit, ascending, if the method set some aside.</summary>
    public long[]? Rows { get; init; }

    /// <summary>The guard of each term, if the method has guards.</summary>
    public IReadOnlyDictionary<long, Guard>? Guards { get; init; }

    /// <summary>Whether predictions level off at every guard, and not only where the wild rows call for it.</summary>
    public bool AlwaysLevelsOff { get; init; }

    /// <summary>Each term on all rows, if the method has it at hand. That spares the refit a second copy.</summary>
    public IReadOnlyDictionary<long, StandardTerm>? Standardized { get; init; }

    /// <summary>
    /// The method's own coefficients for the centred response and the standardized terms, the intercept first.
    /// </summary>
    public double[]? Coefficients { get; init; }

    /// <summary>The scale of the residuals that goes with those, if it is not their standard deviation.</summary>
    public double? Scale { get; init; }

    /// <summary>The roots of the weights that go with them, if the rows have any.</summary>
    public Vec? SqrtWeights { get; init; }

    public double? Lambda { get; init; }

    public double? Alpha { get; init; }

    /// <summary>The steps of the paths of λ, if the method has any.</summary>
    public IReadOnlyList<PathStep>? Path { get; init; }

    /// <summary>The terms whose slopes the steps of the chosen path record.</summary>
    public IReadOnlyList<long>? PathTerms { get; init; }

    /// <summary>The method that found this, if another one picked it.</summary>
    public SelectionMethod? Chosen { get; init; }

    /// <summary>The comparison on which it was picked.</summary>
    public IReadOnlyList<Contender>? Comparison { get; init; }

    /// <summary>The stand-ins of the selected terms, if they were asked for.</summary>
    public IReadOnlyList<StandInSet>? StandIns { get; init; }

    /// <summary>The turns of an alpha-investing stream, computed as they are read.</summary>
    public IEnumerable<StreamStep> Stream { get; init; } = [];
}
