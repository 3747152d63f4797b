namespace OrleansVif;

/// <summary>One test of one candidate: a row of the trace. What a method does not compute is null.</summary>
/// <param name="Term">The candidate's name.</param>
/// <param name="Alpha">The level of the test.</param>
/// <param name="T">The test statistic. It is 0 for a collinear candidate.</param>
/// <param name="P">The two-sided p-value.</param>
/// <param name="Accepted">Whether the candidate is in the model after this test.</param>
public sealed record CandidateTest(string Term, double Alpha, double T, double P, bool Accepted)
{
    /// <summary>The wealth before the test.</summary>
    public double? Wealth { get; init; }

    /// <summary>The share of the candidate that the model does not explain: the inverse of its VIF.</summary>
    public double? Rho { get; init; }

    /// <summary>The slope of the model's residuals on the standardized candidate.</summary>
    public double? Gamma { get; init; }

    /// <summary>The scale in the statistic.</summary>
    public double? Sigma { get; init; }

    /// <summary>The intercept of the marginal Huber fit.</summary>
    public double? MarginalIntercept { get; init; }

    /// <summary>The standardized slope of the marginal Huber fit.</summary>
    public double? MarginalSlope { get; init; }

    /// <summary>The scale of the marginal Huber fit.</summary>
    public double? MarginalScale { get; init; }
}
