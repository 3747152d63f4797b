namespace OrleansVif;

/// <summary>What to select, and how. The command line's flags have the same names.</summary>
public sealed record SelectionOptions
{
    /// <summary>The value of <see cref="Subsample"/> that computes every ρ on all rows.</summary>
    public const int AllRows = int.MaxValue;

    /// <summary>The name of the response column.</summary>
    public required string Response { get; set; }

    /// <summary>The method.</summary>
    public Method Method { get; set; } = Method.RobustVif;

    /// <summary>Whether the product of every pair of terms is a candidate too.</summary>
    public bool Interactions { get; set; }

    /// <summary>Columns or terms that are forced into the model.</summary>
    public IReadOnlyList<string> Keep { get; set; } = [];

    /// <summary>Columns that are not candidates.</summary>
    public IReadOnlyList<string> Exclude { get; set; } = [];

    /// <summary>Reference levels by column. The default is a column's most frequent level.</summary>
    public IReadOnlyDictionary<string, string> Reference { get; set; } = new Dictionary<string, string>();

    /// <summary>What happens to missing cells.</summary>
    public MissingPolicy Missing { get; set; } = MissingPolicy.Median;

    /// <summary>The order of the candidates.</summary>
    public CandidateOrder Order { get; set; } = CandidateOrder.File;

    /// <summary>The seed of everything random.</summary>
    public long Seed { get; set; } = 1;

    /// <summary>The least number of rows on which ρ is screened, or <see cref="AllRows"/>.</summary>
    public int Subsample { get; set; } = 200;

    /// <summary>The spending rule. The default is sparse for classical VIF and dense for robust VIF.</summary>
    public Spending? Spending { get; set; }

    /// <summary>The starting wealth. The default depends on the spending rule.</summary>
    public double? Wealth { get; set; }

    /// <summary>The wealth that an acceptance earns.</summary>
    public double Payout { get; set; } = 0.05;

    /// <summary>The highest level at which a candidate is tested. 1 lifts the cap.</summary>
    public double MaxAlpha { get; set; } = 0.4;

    /// <summary>The most terms in the model, those of <see cref="Keep"/> included.</summary>
    public int? MaxTerms { get; set; }

    /// <summary>
    /// The fit of the reported model. The default is Tukey for robust methods and least squares for classical VIF.
    /// The lasso has none by default.
    /// </summary>
    public Refit? Refit { get; set; }

    /// <summary>The number of false terms that robust stepwise selection may be expected to let in.</summary>
    public double FalseTerms { get; set; } = 0.05;

    /// <summary>
    /// The lasso's penalty, on glmnet's scale. The default is the best one in seeded 10-fold cross-validation.
    /// </summary>
    public double? Lambda { get; set; }

    /// <summary>
    /// Whether the result holds <see cref="SelectionResult.Diagnostics"/>, from which the report draws its plots.
    /// </summary>
    public bool Diagnostics { get; set; }

    internal void Validate()
    {
        InputException.Require(!string.IsNullOrEmpty(Response), "--response needs the name of a column.");
        InputException.Require(Subsample >= 10, "--subsample must be at least 10, or all.");
        InputException.Require(Wealth is null or (> 0 and <= 1), "--wealth must be above 0 and at most 1.");
        InputException.Require(Payout is >= 0 and <= 1, "--payout must be between 0 and 1.");
        InputException.Require(MaxAlpha is > 0 and <= 1, "--max-alpha must be above 0 and at most 1.");
        InputException.Require(MaxTerms is null or >= 0, "--max-terms must not be negative.");
        InputException.Require(FalseTerms is >= 1e-12 and <= 100, "--false-terms must be between 1e-12 and 100.");
        InputException.Require(Lambda is null or (> 0 and < double.PositiveInfinity), "--lambda must be above 0.");
    }
}
