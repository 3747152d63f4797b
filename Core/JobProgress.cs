namespace OrleansVif;

/// <summary>How far a job has come.</summary>
/// <param name="Phase">What it is doing, such as "reading" or "selecting".</param>
/// <param name="Fraction">The share of the job that is done, from 0 to 1. It is an estimate.</param>
/// <param name="Terms">The terms selected so far.</param>
public sealed record JobProgress(string Phase, double Fraction, IReadOnlyList<string> Terms);
