using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Scanning;
using OrleansVif.Selection;
using OrleansVif.Terms;

namespace OrleansVif.Methods.Vif;

/// <summary>Which weights a candidate gets before it is compared with the model.</summary>
internal enum CandidateWeights
{
    /// <summary>None: classical VIF.</summary>
    None,

    /// <summary>The Huber weights of its marginal fit.</summary>
    Marginal,

    /// <summary>The Tukey weights of the model.</summary>
    Model,
}

/// <summary>A candidate's statistics against one version of the model.</summary>
/// <param name="Uncorrected">The statistic before its correction for collinearity: T = Uncorrected / √ρ. NaN for a constant term.</param>
/// <param name="Gamma">The slope of the model's residuals on the weighted candidate.</param>
/// <param name="Sigma">The scale in the statistic.</param>
/// <param name="ScreeningRho">ρ on the subsample, or NaN if there is none.</param>
/// <param name="Rho">ρ on all rows, or NaN if the screening made it needless.</param>
/// <param name="Fit">The marginal fit.</param>
internal readonly record struct Score(double Uncorrected, double Gamma, double Sigma, double ScreeningRho, double Rho, MarginalFit Fit)
{
    public bool IsConstant => double.IsNaN(Uncorrected);

    /// <summary>The statistic with a given ρ. That of a collinear candidate is 0.</summary>
    public double T(double rho) => rho > Projection.Collinear ? Uncorrected / Math.Sqrt(rho) : 0;

    /// <summary>The row of the trace.</summary>
    public CandidateTest Describe(SelectionContext context, int candidate, double alpha, double rho, bool accepted)
    {
        bool hasFit = Fit.Scale > 0;
        return new CandidateTest(context.Design.NameOf(candidate), alpha, T(rho), Tuning.TwoSidedP(T(rho)), accepted)
        {
            Rho = rho,
            Gamma = Gamma,
            Sigma = Sigma,
            MarginalIntercept = hasFit ? context.Response.Location + Fit.Intercept : null,
            MarginalSlope = hasFit ? Fit.Slope : null,
            MarginalScale = hasFit ? Fit.Scale : null,
        };
    }
}

/// <summary>Scores candidates against a model: steps 2, 4 and 5 of robust VIF.</summary>
/// <param name="weights">The candidate's weights.</param>
/// <param name="response">The response, for the marginal fits.</param>
/// <param name="residuals">The model's r^w.</param>
/// <param name="spread">The spread of r^w.</param>
/// <param name="model">The model's projection.</param>
/// <param name="subsample">The subsample that screens, if any.</param>
/// <param name="closeCall">The screened |T| from which ρ is computed on all rows too.</param>
internal sealed class ScoreQuestion(
    CandidateWeights weights, CentredResponse response, Vec residuals, Spread spread, Projection model, Subsample? subsample, double closeCall)
    : Question<Score>
{
    public const string Kind = "score";

    public static ScoreQuestion Unpack(PackedQuestion packed)
    {
        var (numbers, vectors) = (packed.Numbers, packed.Vectors);
        int end = 2 + (int)numbers[4];
        return new ScoreQuestion(
            (CandidateWeights)numbers[0],
            CentredResponse.Unpack(numbers.AsSpan(5), vectors[0]),
            vectors[1],
            new Spread(numbers[1], numbers[2]),
            Projection.Unpack(vectors.AsSpan(2..end)),
            Subsample.Unpack(vectors.AsSpan(end)),
            numbers[3]);
    }

    public override PackedQuestion Pack() => new(
        Kind,
        [(double)weights, spread.Median, spread.Scale, closeCall, model.Pack().Length, .. response.Pack()],
        [response.Y, residuals, .. model.Pack(), .. subsample?.Pack() ?? []]);

    [MethodImpl(Lanes.Hot)]
    public override Score Answer(DesignMatrix matrix, int candidate, TermReader reader)
    {
        if (!TryWeigh(matrix, candidate, reader, out var z, out var fit)) return new Score { Uncorrected = double.NaN };

        var (zz, zr) = VectorMath.SquaresAndDot(z, residuals);
        double gamma = zr / zz, sigma = spread.Scale, efficiency = 1;
        if (weights != CandidateWeights.None)
        {
            sigma = response.Rule.Measure(new Deviations(residuals, gamma, z), reader.Order, spread, gamma).Scale;
            efficiency = Tuning.TukeyEfficiency;
        }

        double uncorrected = gamma * Math.Sqrt(zz * efficiency) / sigma;
        double screeningRho = subsample?.Rho(z, zz, reader) ?? double.NaN;
        double rho = Math.Abs(uncorrected) < closeCall * Math.Sqrt(screeningRho)
            ? double.NaN
            : model.Rho(z, zz, z, reader.Small(model.Columns.Length));
        return new Score(uncorrected, gamma, sigma, screeningRho, rho, fit);
    }

    /// <summary>The candidate's <see cref="Gain"/>, or NaN for a constant term.</summary>
    [MethodImpl(Lanes.Hot)]
    public double GainOf(DesignMatrix matrix, int candidate, TermReader reader)
    {
        if (!TryWeigh(matrix, candidate, reader, out var z, out _)) return double.NaN;
        var gain = new Gain(model, residuals, reader);
        gain.Add(z, 0);
        return gain.Finish();
    }

    [MethodImpl(Lanes.Hot)]
    private bool TryWeigh(DesignMatrix matrix, int candidate, TermReader reader, out Span<double> z, out MarginalFit fit)
    {
        fit = default;
        if (reader.Standardize(matrix, candidate, out z).IsConstant) return false;
        if (weights == CandidateWeights.Model) VectorMath.Multiply(z, model.SqrtWeights, z);
        if (weights == CandidateWeights.Marginal) (fit = MarginalFit.Of(candidate, z, response, reader)).Weigh(z, response.Y, z);
        return true;
    }
}
