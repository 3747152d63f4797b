using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Terms;

namespace OrleansVif.Methods.Vif;

/// <summary>
/// The statistic of a term that is 0 in nearly all rows, from its other rows alone. So few rows hardly move the
/// intercept of a marginal fit, a scale or a mean, so this is right to about their share. It only screens.
/// </summary>
internal sealed class SparseScore
{
    /// <summary>It takes a term with cells in no more than one row in so many.</summary>
    private const int Sparseness = 100;

    private const int MostSteps = 30;

    private readonly CentredResponse? _response;
    private readonly Projection _model;
    private readonly Vec _residuals;
    private readonly double _scale;

    /// <summary>Σ√w·r under the weights of the location fit, which the rows without a cell keep.</summary>
    private readonly double _background;

    /// <param name="response">The response, if candidates get the weights of their marginal fits.</param>
    /// <param name="model">The model's projection.</param>
    /// <param name="residuals">The model's r^w.</param>
    /// <param name="scale">Their scale.</param>
    public SparseScore(CentredResponse? response, Projection model, Vec residuals, double scale)
    {
        _response = response;
        _model = model;
        _residuals = residuals;
        _scale = response is null ? scale : scale / Math.Sqrt(Tuning.TukeyEfficiency);
        for (int row = 0; row < residuals.Length; row++) _background += SqrtWeight(row, 0) * residuals[row];
    }

    /// <summary>The score of a term whose |T| is plainly below a bound, and otherwise null.</summary>
    [MethodImpl(Lanes.Hot)]
    public VifScore? Below(double bound, in CompactTerm term, TermReader reader)
    {
        var rows = term.Rows;
        var x = term.Values;
        if (term.IsRounded || rows.Length > _residuals.Length / Sparseness) return null;

        double slope = MarginalSlope(rows, x), sum = 0, zz = 0, zr = 0, background = _background;
        var products = reader.Small(_model.Columns.Length);
        products.Clear();
        for (int i = 0; i < rows.Length; i++)
        {
            int row = rows[i];
            double sqrtWeight = SqrtWeight(row, slope * x[i]), z = sqrtWeight * x[i];
            sum += x[i];
            zz += z * z;
            zr += z * _residuals[row];
            background += (sqrtWeight - SqrtWeight(row, 0)) * _residuals[row];
            double weighted = z * _model.SqrtWeights[row];
            for (int j = 0; j < products.Length; j++) products[j] += weighted * _model.Columns[j][row];
        }

        double rho = _model.Rho(zz, products);
        double uncorrected = (zr - (sum / _residuals.Length * background)) / (Math.Sqrt(zz) * _scale);
        bool isPlain = rho > 0.5 && zz is > 1e-200 and < 1e250 && Math.Abs(uncorrected) < bound * Math.Sqrt(rho);
        return isPlain ? new VifScore { Uncorrected = uncorrected, ScreeningRho = rho, Rho = double.NaN } : null;
    }

    [MethodImpl(Lanes.Inline)]
    private double Weight(int row, double fitted) => _response is null
        ? 1
        : WeightKernels.Huber(_response.Y[row] - fitted, Tuning.Huber * _response.Spread.Scale);

    [MethodImpl(Lanes.Inline)]
    private double SqrtWeight(int row, double fitted) => Math.Sqrt(Weight(row, fitted));

    /// <summary>Huber's slope through the location fit, by reweighting.</summary>
    [MethodImpl(Lanes.Hot)]
    private double MarginalSlope(ReadOnlySpan<int> rows, ReadOnlySpan<double> x)
    {
        double slope = 0;
        for (int step = 0; _response is not null && step < MostSteps; step++)
        {
            double xx = 0, xy = 0;
            for (int i = 0; i < rows.Length; i++)
            {
                double weighted = Weight(rows[i], slope * x[i]) * x[i];
                xx += weighted * x[i];
                xy += weighted * _response.Y[rows[i]];
            }

            double change = (xy / xx) - slope;
            slope += change;
            if (!(Math.Abs(change) * Math.Sqrt(xx) > 0.02 * _response.Spread.Scale)) break;
        }

        return slope;
    }
}
