namespace OrleansVif;

/// <summary>One turn of an alpha-investing stream.</summary>
/// <param name="Turn">Its number, from 1.</param>
/// <param name="Wealth">The wealth before the test.</param>
/// <param name="Alpha">The level of the test.</param>
/// <param name="Accepted">Whether the candidate entered the model.</param>
public readonly record struct StreamStep(int Turn, double Wealth, double Alpha, bool Accepted);
