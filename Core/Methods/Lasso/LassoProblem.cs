using System.Runtime.CompilerServices;
using OrleansVif.Kernels;

namespace OrleansVif.Methods.Lasso;

/// <summary>
/// Minimizes ‖y − a − Zβ‖² / 2m + λ Σ|βⱼ| over m of the rows, by coordinate descent on a growing set of columns.
/// The folds of the cross-validation share the columns, and differ by their masks.
/// </summary>
internal sealed class LassoProblem
{
    private readonly Vec _y;
    private readonly Vec? _mask;
    private readonly double _rows, _meanY;
    private readonly List<Coordinate> _coordinates = [];

    /// <summary>The residuals, which are 0 outside the mask and add up to 0.</summary>
    private readonly Vec _residuals;

    private double _lastLambda = double.NaN, _lambdaBefore = double.NaN;

    /// <param name="y">The response.</param>
    /// <param name="mask">1 for the rows to fit and 0 for the others, or null for all rows.</param>
    public LassoProblem(Vec y, Vec? mask)
    {
        _y = y;
        _mask = mask;
        _residuals = new Vec(y.Length);
        _rows = mask is null ? y.Length : VectorMath.Dot(mask, mask);
        _meanY = (mask is null ? VectorMath.Moments(y, 0).Sum : VectorMath.Dot(y, mask)) / _rows;
        VectorMath.Rescale(y, _meanY, 1, _residuals);
        if (mask is not null) VectorMath.Multiply(_residuals, mask, _residuals);
        NullDeviance = Deviance;
    }

    public double NullDeviance { get; }

    /// <summary>The mean squared residual.</summary>
    public double Deviance => VectorMath.Dot(_residuals, _residuals) / _rows;

    /// <summary>The intercept, and then a slope for each column.</summary>
    public double[] Coefficients =>
        [_meanY - _coordinates.Sum(c => c.Beta * c.Mean), .. _coordinates.Select(c => c.Beta)];

    /// <summary>Adds a standardized column. <paramref name="penalty"/> multiplies λ for it.</summary>
    public void Add(Vec z, double penalty, Span<double> work)
    {
        if (_mask is not null) VectorMath.Multiply(z, _mask, work);
        var (sum, squares) = VectorMath.Moments(_mask is null ? z : work, 0);
        double mean = _mask is null ? 0 : sum / _rows;
        _coordinates.Add(new Coordinate(z, mean, (squares / _rows) - (mean * mean), penalty));
    }

    /// <summary>Goes on from a state that <see cref="Coefficients"/> gave earlier. Only for all rows.</summary>
    public void Restore(double[] coefficients)
    {
        foreach (var (j, coordinate) in _coordinates.Index())
            Move(coordinate, j + 1 < coefficients.Length ? coefficients[j + 1] : 0);
        _lastLambda = double.NaN;
        _lambdaBefore = double.NaN;
    }

    /// <summary>The residuals over m, times a factor. Its product with a column is that column's gradient.</summary>
    public Vec Gradient(double factor)
    {
        var scaled = new Vec(_y.Length);
        VectorMath.Rescale(_residuals, 0, factor / _rows, scaled);
        return scaled;
    }

    /// <summary>The mean squared error on the rows outside the mask.</summary>
    public double HeldOutError(Span<double> work)
    {
        VectorMath.Rescale(_y, Coefficients[0], 1, work);
        foreach (var coordinate in _coordinates.Where(c => c.Beta != 0))
            VectorMath.SubtractScaled(work, coordinate.Beta, coordinate.Z, work);
        VectorMath.SubtractScaled(work, 1, _residuals, work);
        return VectorMath.Dot(work, work) / (_y.Length - _rows);
    }

    /// <summary>
    /// Descends until no step gains <paramref name="tolerance"/> of the null deviance, or the steps allowed are spent.
    /// </summary>
    public void Solve(double lambda, double tolerance, long steps, CancellationToken cancellation)
    {
        Extrapolate(lambda);
        double enough = tolerance * NullDeviance;
        while (true)
        {
            double gain = Cycle(_coordinates, lambda);
            steps -= _coordinates.Count;
            if (!(gain > enough) || steps <= 0) return;

            var active = _coordinates.FindAll(c => c.Beta != 0);
            do
            {
                cancellation.ThrowIfCancellationRequested();
                gain = Cycle(active, lambda);
                if (gain > enough) steps -= active.Count;
            }
            while (gain > enough && steps > 0);
        }
    }

    /// <summary>The path is piecewise linear in λ, so the last two solutions predict the next.</summary>
    private void Extrapolate(double lambda)
    {
        if (lambda == _lastLambda) return;
        double onward = (lambda - _lastLambda) / (_lastLambda - _lambdaBefore);
        foreach (var c in _coordinates)
        {
            bool isOnALine = onward is > 0 and <= 1 && c.Earlier != 0;
            double beta = isOnALine ? c.Beta + (onward * (c.Beta - c.Earlier)) : c.Beta;
            c.Earlier = c.Beta;
            Move(c, beta * c.Beta > 0 ? beta : 0);
        }

        _lambdaBefore = _lastLambda;
        _lastLambda = lambda;
    }

    [MethodImpl(Lanes.Hot)]
    private double Cycle(List<Coordinate> coordinates, double lambda)
    {
        double largest = 0;
        foreach (var c in coordinates)
        {
            // A rare dummy can be constant on the rows of a fold.
            if (c.Curvature < 1e-12) continue;
            double target = (VectorMath.Dot(c.Z, _residuals) / _rows) + (c.Curvature * c.Beta);
            double threshold = c.Penalty == 0 ? 0 : lambda * c.Penalty;
            double beta = Math.CopySign(Math.Max(Math.Abs(target) - threshold, 0), target) / c.Curvature;
            largest = Math.Max(largest, c.Curvature * (beta - c.Beta) * (beta - c.Beta));
            Move(c, beta);
        }

        return largest;
    }

    [MethodImpl(Lanes.Hot)]
    private void Move(Coordinate c, double beta)
    {
        if (beta == c.Beta) return;
        VectorMath.SubtractScaled(_residuals, beta - c.Beta, c.Z, _residuals);
        if (_mask is not null)
        {
            double mean = (c.Beta - beta) * c.Mean;
            VectorMath.CentreWithin(_residuals, double.MinValue, double.MaxValue, mean, 1, _mask, _residuals);
        }

        c.Beta = beta;
    }

    private sealed record Coordinate(Vec Z, double Mean, double Curvature, double Penalty)
    {
        public double Beta { get; set; }

        /// <summary>Its value at the λ before the last.</summary>
        public double Earlier { get; set; }
    }
}
