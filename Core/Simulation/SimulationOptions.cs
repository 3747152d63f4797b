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

    /// <summary>After the response is made, a fifth of the cells of one target become 9999.</summary>
    Sentinels,

    /// <summary>As <see cref="Far"/>, but in a fifth of the rows.</summary>
    Cluster,
}

/// <summary>How simulated rows and errors come about.</summary>
[JsonConverter(typeof(KebabCaseConverter<SimulationDesign>))]
public enum SimulationDesign
{
    /// <summary>The paper's: independent normal rows, and errors of one variance.</summary>
    Paper,

    /// <summary>
    /// The rows lie at 40 sites, and the errors of a quarter of the sites are three times as large. Up to 40 of the
    /// noise columns are the indicators of the sites.
    /// </summary>
    Sites,

    /// <summary>Each row has a lognormal size, which scales its error and all its columns.</summary>
    Firms,

    /// <summary>
    /// Eight rows in turn belong to one subject, whose effect is half the variance of the error and of each column. A
    /// last column names the subject.
    /// </summary>
    Subjects,

    /// <summary>The errors are lognormal, and the noise columns are dummies with 1% ones.</summary>
    RareDummies,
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

    /// <summary>How the rows and errors come about.</summary>
    public SimulationDesign Design { get; set; }

    /// <summary>
    /// The kind of the response. The log-odds of an event are the sum of the targets. The logarithm of a count's mean
    /// is 1 plus a quarter of that sum. An error that gains 30 becomes a flipped label, or a count that gains 30
    /// standard deviations. With rare dummies about 2% of the rows are events, and counts are overdispersed.
    /// </summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public Family Family { get; set; }

    /// <summary>
    /// A design at its usual size. All but the paper's have no true term, so that any selected term is false.
    /// </summary>
    /// <param name="design">The design.</param>
    public static SimulationOptions For(SimulationDesign design) => design switch
    {
        SimulationDesign.Sites => new() { Design = design, Rows = 2000, Columns = 40, Targets = 0 },
        SimulationDesign.Firms => new() { Design = design, Rows = 1000, Columns = 50, Targets = 0 },
        SimulationDesign.Subjects => new() { Design = design, Rows = 800, Columns = 50, Targets = 0 },
        SimulationDesign.RareDummies => new() { Design = design, Rows = 1000, Columns = 200, Targets = 0 },
        _ => new() { Design = design },
    };

    /// <summary>σ = √(n / (Σ⁻¹)₁₁) / 6, which gives each target a t-value of about 6.</summary>
    internal double Sigma => Targets == 0 || Family != Family.Gaussian ? 1 :
        Math.Sqrt(Rows * (1 - Theta) * (1 + ((Targets - 1) * Theta)) / (1 + ((Targets - 2) * Theta))) / 6;

    internal void Validate()
    {
        InputException.Require(
            Rows is >= 10 and <= Limits.Rows, $"--rows must be between 10 and {Wording.Number(Limits.Rows)}.");
        InputException.Require(Targets >= 0, "--targets must not be negative.");
        InputException.Require(Enum.IsDefined(Design), "--design is not one of the known designs.");
        InputException.Require(
            Columns >= Math.Max(3L * Targets, 1) && Columns < Limits.Columns,
            $"--columns must be at least {Math.Max(3L * Targets, 1)}, three for each target, "
            + $"and below {Wording.Number(Limits.Columns)}.");
        InputException.Require(Enum.IsDefined(Family), "--family is not one of the known families.");
        InputException.Require(
            Family == Family.Gaussian || Design is not (SimulationDesign.Sites or SimulationDesign.Firms),
            "--design sites and firms vary the errors of a measurement. With this --family, choose another design.");
        InputException.Require(Theta is >= 0 and < 1, "--theta must be at least 0 and below 1.");
    }
}
