using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Terms;

namespace OrleansVif.Selection;

/// <summary>
/// (zᵀr)² / ‖(I − H)z‖², by how much a weighted candidate z would lower the sum of squares of the residuals r. It takes
/// z a stretch at a time, so that a tall candidate is read once.
/// </summary>
internal ref struct Gain
{
    private readonly Projection _model;
    private readonly ReadOnlySpan<double> _residuals;
    private readonly Span<double> _products, _latest;
    private double _zz, _zr;

    public Gain(Projection model, ReadOnlySpan<double> residuals, TermReader reader)
    {
        var room = reader.Small(2 * model.Columns.Length);
        room.Clear();
        _model = model;
        _residuals = residuals;
        _products = room[..model.Columns.Length];
        _latest = room[model.Columns.Length..];
    }

    /// <summary>Takes the rows of z from <paramref name="first"/> on, and overwrites them.</summary>
    [MethodImpl(Lanes.Hot)]
    public void Add(Span<double> z, int first)
    {
        var (zz, zr) = VectorMath.SquaresAndDot(z, _residuals[first..]);
        _zz += zz;
        _zr += zr;
        VectorMath.Multiply(z, _model.SqrtWeights.Span[first..], z);
        VectorMath.Dots(z, _model.Columns, _latest, first);
        VectorMath.SubtractScaled(_products, -1, _latest, _products);
    }

    /// <summary>The gain once all rows are in, or 0 for a collinear candidate. Ask once.</summary>
    public readonly double Finish()
    {
        double rho = _model.Rho(_zz, _products);
        return rho > Projection.Collinear ? _zr / _zz * _zr / rho : 0;
    }
}
