using OrleansVif.Kernels;

namespace OrleansVif.Families;

/// <summary>How much a row may say in the estimating equations.</summary>
internal enum PsiKind
{
    /// <summary>All of its residual: maximum likelihood.</summary>
    Likelihood,

    /// <summary>Huber's ψ of its Pearson residual, less the mean of that (Cantoni and Ronchetti, 2001).</summary>
    Huber,

    /// <summary>A bounded part that never falls. It is a safe start, and sees a term that explains outliers.</summary>
    Clipped,

    /// <summary>Nearly all of a likely residual, and nothing of an absurd one.</summary>
    Redescending,
}

/// <summary>One row's part in the equations Σ x·Score = 0.</summary>
/// <param name="Score">Its contribution.</param>
/// <param name="Weight">Its weight in a step of the iteration.</param>
/// <param name="Slope">How fast the score falls as the linear predictor rises, on average.</param>
/// <param name="Variance">The variance of the score, up to a factor that all rows share.</param>
internal readonly record struct RowTerms(double Score, double Weight, double Slope, double Variance)
{
    public RowTerms(double score, double weight, double variance)
        : this(score, weight, weight, variance)
    {
    }
}

/// <summary>
/// A kind of response: its link, variance, loss and robust ψ. Each has one <em>nuisance</em> number, which says how
/// large a residual is likely to be.
/// </summary>
internal abstract class ResponseFamily(Family id)
{
    public Family Id => id;

    /// <summary>The linear predictors between which the mean still moves enough to matter.</summary>
    public abstract (double Low, double High) Responsive { get; }

    public static ResponseFamily Of(Family id) => id switch
    {
        Family.Gaussian => GaussianFamily.Instance,
        Family.Binomial => BinomialFamily.Instance,
        Family.Poisson => PoissonFamily.Instance,
        _ => throw new InputException("--family is not one of the known families."),
    };

    /// <summary>The inverse of the link.</summary>
    public abstract double Mean(double eta);

    /// <summary>The variance of a response with this mean.</summary>
    public abstract double Variance(double mean, double nuisance);

    /// <summary>The information that it has about its linear predictor, up to a factor that all rows share.</summary>
    public abstract double Information(double mean, double nuisance);

    /// <summary>Twice the log-likelihood that a row loses against a perfect fit.</summary>
    public abstract double Deviance(double y, double mean, double nuisance);

    public abstract RowTerms Terms(PsiKind psi, double y, double mean, double nuisance);

    /// <summary>How far a response is to be believed, from 0 to 1.</summary>
    public abstract double Credence(double y, double mean, double nuisance);

    /// <summary>The deviance beyond which a response counts as absurd.</summary>
    public virtual double AbsurdDeviance(double y, double nuisance) => 25;

    /// <summary>An intercept to start from, which outliers do not move far.</summary>
    public abstract double Start(Observations data, OrderStatistics order);

    /// <summary>The nuisance number of a fit, given that of its last step.</summary>
    public abstract double Nuisance(PsiKind psi, Observations data, Vec means, double before, OrderStatistics order);
}
