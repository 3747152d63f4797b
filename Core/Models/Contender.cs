namespace OrleansVif;

/// <summary>How a method did in the comparison that <see cref="Method.Auto"/> makes.</summary>
/// <param name="Method">The method.</param>
/// <param name="Error">
/// Its mean absolute error on held-out rows, or for events and counts its mean deviance. An outlier's is capped.
/// </param>
/// <param name="Terms">The size of its model. For robust stepwise selection it is the mean over the folds.</param>
public sealed record Contender(Method Method, double Error, double Terms);
