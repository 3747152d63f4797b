using System.Runtime.CompilerServices;
using OrleansVif.Kernels;

namespace OrleansVif.Methods.Net;

/// <summary>The penalty Lasso·|β| + Ridge·β²/2 on each slope.</summary>
internal sealed record Penalty(double Lasso, double Ridge);

/// <summary>
/// Minimizes Σw(y − a − Zβ)² / 2Σw plus a penalty, by coordinate descent on a growing set of columns. While those are
/// few it works on their products, and later on the residuals. Each call starts afresh from the slopes, so they are all
/// that a checkpoint needs.
/// </summary>
internal sealed class NetProblem
{
    private readonly WorkingSet _set;
    private readonly int? _heldOut;
    private readonly double _totalWeight, _meanY, _nullDeviance;
    private readonly List<Coordinate> _coordinates = [];

    /// <summary>The weights over their sum, and 0 on the rows that are held out.</summary>
    private readonly Vec _weights;

    /// <summary>The weighted residuals, or the gradient of each column while the set has products.</summary>
    private readonly Vec _state;

    /// <param name="set">The data.</param>
    /// <param name="heldOut">The fold that is left out, if any.</param>
    public NetProblem(WorkingSet set, int? heldOut)
    {
        _set = set;
        _heldOut = heldOut;
        _weights = Vec.Of<double>(set.Weights.Span);
        if (heldOut is int fold) _weights.Span[set.Folds[fold]].Clear();
        double total = VectorMath.Moments(_weights, 0).Sum;
        _totalWeight = total > 0 ? total : 1;
        VectorMath.Rescale(_weights, 0, 1 / _totalWeight, _weights);
        _meanY = VectorMath.Dot(_weights, set.Response);
        _state = Vec.ToFill(_weights.Length);
        _nullDeviance = Deviance();
    }

    public double Intercept => _meanY - _coordinates.Sum(c => c.Beta * c.Mean);

    /// <summary>A slope for each column. Columns that a shorter array lacks get 0.</summary>
    public double[] Slopes
    {
        get => [.. _coordinates.Select(c => c.Beta)];
        set => _coordinates.ForEach(c => c.Beta = c.Place < value.Length ? value[c.Place] : 0);
    }

    /// <summary>The slopes at the λ before the last.</summary>
    public double[] Earlier
    {
        get => [.. _coordinates.Select(c => c.Earlier)];
        set => _coordinates.ForEach(c => c.Earlier = value[c.Place]);
    }

    /// <summary>The share of the null deviance that is left.</summary>
    public double Unexplained() => Deviance() / _nullDeviance;

    /// <summary>Takes in the column that the set has just gained.</summary>
    public void Add(BlockSums[] blocks)
    {
        double sum = 0, withResponse = 0;
        double[] products = new double[blocks[0].Products.Length];
        for (int block = 0; block < blocks.Length; block++)
        {
            if (block == _heldOut) continue;
            sum += blocks[block].Sum;
            withResponse += blocks[block].WithResponse;
            VectorMath.SubtractScaled(products, -1, blocks[block].Products, products);
        }

        double mean = sum / _totalWeight;
        var column = _set.Columns[^1];
        var added = new Coordinate(_coordinates.Count, column.Term.Z, column.IsPenalized)
        {
            Mean = mean,
            Curvature = (products[^1] / _totalWeight) - (mean * mean),
            WithResponse = (withResponse / _totalWeight) - (mean * _meanY),
        };
        _coordinates.Add(added);
        if (_set.HasProducts) AddCovariances(added, products);
        else if (added.Place == _set.ProductLimit) _coordinates.ForEach(c => c.Covariances = []);
    }

    /// <summary>Writes y − a − Zβ for some of the arranged rows.</summary>
    public void Residuals(Range rows, Span<double> residuals)
    {
        VectorMath.Rescale(_set.Response.Span[rows], Intercept, 1, residuals);
        foreach (var c in _coordinates)
        {
            if (c.Beta != 0) VectorMath.SubtractScaled(residuals, c.Beta, c.Z.Span[rows], residuals);
        }
    }

    /// <summary>A vector in the order of the rows, whose product with a column is that column's gradient.</summary>
    public Vec Gradient()
    {
        WeighResiduals();
        var gradient = Vec.ToFill(_state.Length);
        _set.Folds.Restore(_state, gradient);
        return gradient;
    }

    /// <summary>The path is nearly linear in λ, so the last two solutions predict the next.</summary>
    /// <param name="onward">The coming change in λ over the last one.</param>
    public void Extrapolate(double onward)
    {
        foreach (var c in _coordinates)
        {
            double beta = c.Earlier != 0 ? c.Beta + (onward * (c.Beta - c.Earlier)) : c.Beta;
            c.Earlier = c.Beta;
            c.Beta = Math.Sign(beta) == Math.Sign(c.Beta) ? beta : 0;
        }
    }

    /// <summary>
    /// Descends until no step gains <paramref name="tolerance"/> of the null deviance, or about so many cells have been
    /// updated.
    /// </summary>
    public void Solve(Penalty penalty, double tolerance, long cells, CancellationToken cancellation)
    {
        if (_set.HasProducts) ComputeGradients();
        else WeighResiduals();

        double enough = tolerance * _nullDeviance;
        long steps = Math.Max(cells / (_set.HasProducts ? _coordinates.Count + Lanes.Width : _state.Length), 1000);
        while (true)
        {
            double gain = Cycle(_coordinates, penalty);
            steps -= _coordinates.Count;
            if (!(gain > enough) || steps <= 0) return;

            var active = _coordinates.FindAll(c => c.Beta != 0);
            do
            {
                cancellation.ThrowIfCancellationRequested();
                gain = Cycle(active, penalty);
                if (gain > enough) steps -= active.Count;
            }
            while (gain > enough && steps > 0);
        }
    }

    private double Deviance()
    {
        Residuals(.., _state);
        VectorMath.Multiply(_state, _state, _state);
        return VectorMath.Dot(_state, _weights);
    }

    private void WeighResiduals()
    {
        Residuals(.., _state);
        VectorMath.Multiply(_state, _weights, _state);
    }

    private void ComputeGradients()
    {
        var gradients = _state.Span[.._coordinates.Count];
        foreach (var c in _coordinates) gradients[c.Place] = c.WithResponse;
        foreach (var c in _coordinates)
        {
            if (c.Beta != 0) VectorMath.SubtractScaled(gradients, c.Beta, c.Covariances, gradients);
        }
    }

    private void AddCovariances(Coordinate added, double[] products)
    {
        const int Growth = 64;
        int room = ((added.Place / Growth) + 1) * Growth;
        added.Covariances = new double[room];
        foreach (var c in _coordinates)
        {
            if (c.Covariances.Length < room) c.Covariances = [.. c.Covariances, .. new double[Growth]];
            double covariance = (products[c.Place] / _totalWeight) - (c.Mean * added.Mean);
            c.Covariances[added.Place] = covariance;
            added.Covariances[c.Place] = covariance;
        }
    }

    [MethodImpl(Lanes.Hot)]
    private double Cycle(List<Coordinate> coordinates, Penalty penalty)
    {
        bool hasProducts = _set.HasProducts;
        var state = hasProducts ? _state.Span[.._coordinates.Count] : _state.Span;
        double largest = 0;
        foreach (var c in coordinates)
        {
            // A rare dummy can be constant on the rows of a fold.
            if (c.Curvature < 1e-12) continue;
            double gradient = hasProducts ? state[c.Place] : VectorMath.Dot(c.Z, state);
            double target = gradient + (c.Curvature * c.Beta);
            double beta = c.IsPenalized ? Shrink(target, c.Curvature, penalty) : target / c.Curvature;
            double change = beta - c.Beta;
            if (change == 0) continue;

            if (hasProducts) VectorMath.SubtractScaled(state, change, c.Covariances, state);
            else VectorMath.SubtractWeighted(state, change, _weights, c.Z, c.Mean);
            largest = Math.Max(largest, c.Curvature * change * change);
            c.Beta = beta;
        }

        return largest;
    }

    [MethodImpl(Lanes.Inline)]
    private static double Shrink(double target, double curvature, Penalty penalty) => Math.Abs(target) > penalty.Lasso
        ? (target - Math.CopySign(penalty.Lasso, target)) / (curvature + penalty.Ridge)
        : 0;

    private sealed record Coordinate(int Place, Vec Z, bool IsPenalized)
    {
        public required double Mean { get; init; }

        /// <summary>Its weighted variance.</summary>
        public required double Curvature { get; init; }

        /// <summary>Its weighted covariance with the response.</summary>
        public required double WithResponse { get; init; }

        /// <summary>Those with all columns, while the set has products.</summary>
        public double[] Covariances { get; set; } = [];

        public double Beta { get; set; }

        public double Earlier { get; set; }
    }
}
