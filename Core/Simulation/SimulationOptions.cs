using System.Text.Json.Serialization;

namespace OrleansVif;

/// <summary>
/// What goes wrong in simulated data. Unless it says otherwise, it strikes each row with probability 0.05.
/// </summary>
[JsonConverter(typeof(KebabCaseConverter<Contamination>))]
public enum Contamination
{
    /// <summary>Nothing.</summary>
    None,

    /// <summary>The error ε gains 30.</summary>
    Response,

    /// <summary>ε gains 30, and the targets are scaled by √5 before the response is made.</summary>
    Outliers,

    /// <summary>After the response is made, the targets are drawn afresh with variance 5.</summary>
    Leverage,

    /// <summary>After the response is made, the targets become N(10, 1).</summary>
    Far,

    /// <summary>Not by row: 1% of all covariate cells become 20.</summary>
    Cells,
}

/// <summary>The simulation design of Dupuis and Victoria-Feser (2013), Section 3.</summary>
public sealed record SimulationOptions
{
    /// <summary>The number of rows.</summary>
    public int Rows { get; set; } = 1000;

    /// <summary>The number of covariates.</summary>
    public int Columns { get; set; } = 100;

    /// <summary>
    /// The number of true terms. Each has the coefficient 1 and two noise columns that correlate with it.
    /// </summary>
    public int Targets { get; set; } = 5;

    /// <summary>The correlation between any two targets.</summary>
    public double Theta { get; set; } = 0.1;

    /// <summary>The contamination.</summary>
    public Contamination Contamination { get; set; } = Contamination.None;

    /// <summary>The seed.</summary>
    public long Seed { get; set; } = 1;

    /// <summary>σ = √(n / (Σ⁻¹)₁₁) / 6, which gives each target a t-value of about 6.</summary>
    internal double Sigma =>
        Math.Sqrt(Rows * (1 - Theta) * (1 + ((Targets - 1) * Theta)) / (1 + ((Targets - 2) * Theta))) / 6;

    internal void Validate()
    {
        InputException.Require(
            Rows is >= 10 and <= Limits.Rows, $"--rows must be between 10 and {Wording.Number(Limits.Rows)}.");
        InputException.Require(Targets >= 1, "--targets must be at least 1.");
        InputException.Require(
            Columns >= 3L * Targets && Columns < Limits.Columns,
            $"--columns must be at least {3L * Targets}, three for each target, "
            + $"and below {Wording.Number(Limits.Columns)}.");
        InputException.Require(Theta is >= 0 and < 1, "--theta must be at least 0 and below 1.");
    }
}
