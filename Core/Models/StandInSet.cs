namespace OrleansVif;

/// <summary>A candidate that could be the true term in the place of a selected one.</summary>
/// <param name="Term">Its name.</param>
/// <param name="Probability">The probability that it is, given the other selected terms.</param>
public sealed record StandIn(string Term, double Probability);

/// <summary>The smallest set of candidates that holds the true term with a probability of 95%.</summary>
/// <param name="Term">The selected term.</param>
/// <param name="Members">The candidates, the most probable first. At most 1,000 are listed.</param>
public sealed record StandInSet(string Term, IReadOnlyList<StandIn> Members);
