using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using static OrleansVif.Kernels.MatrixMath;

namespace OrleansVif.Methods.Stepwise;

/// <summary>
/// Up to four guarded candidates that are scored in one pass over the model, which is most of what a sweep reads.
/// </summary>
internal ref struct ScoreTile
{
    private ReadOnlySpan<double> _first, _second, _third, _fourth;
    private InlineArray4<Guard> _guards;

    public int Count { get; private set; }

    public readonly Guard GuardOf(int place) => _guards[place];

    public void Add(ReadOnlySpan<double> raw, Guard guard)
    {
        if (Count == 0) _first = raw;
        else if (Count == 1) _second = raw;
        else if (Count == 2) _third = raw;
        else _fourth = raw;
        _guards[Count++] = guard;
    }

    /// <summary>Writes |zᵀr| / ‖(I − H)z‖ for each weighted candidate z, or 0 for a collinear one.</summary>
    /// <param name="model">H.</param>
    /// <param name="residuals">r.</param>
    /// <param name="products">Room for four values per column of the model.</param>
    /// <param name="scores">The results.</param>
    [MethodImpl(Lanes.Hot)]
    public readonly void Score(
        Projection model, ReadOnlySpan<double> residuals, Span<double> products, scoped Span<double> scores)
    {
        int k = model.Columns.Length;
        var tile = Lanes.Aligned(stackalloc double[(TileVectors * TileRows) + Lanes.Width]);
        InlineArray4<double> zz = default, zr = default;
        products.Clear();
        for (int start = 0; start < residuals.Length; start += TileRows)
        {
            int rows = Math.Min(TileRows, residuals.Length - start);
            var sqrtWeights = model.SqrtWeights.Span[start..];
            for (int place = 0; place < Count; place++)
            {
                var z = tile.Slice(place * TileRows, rows);
                var raw = Raw(place);
                _guards[place].Apply(raw.Slice(start, rows), sqrtWeights, z);
                for (int i = 0; i < TileRows; i += Lanes.Width) Lanes.Prefetch(raw, start + TileRows + i);
                var (squares, dot) = VectorMath.SquaresAndDot(z, residuals[start..]);
                zz[place] += squares;
                zr[place] += dot;
                VectorMath.Multiply(z, sqrtWeights, z);
            }

            AddProducts(tile, rows, model.Columns, start, products, k);
        }

        for (int place = 0; place < Count; place++)
        {
            double rho = model.Rho(zz[place], products.Slice(place * k, k));
            scores[place] = rho > Projection.Collinear ? Math.Abs(zr[place]) / Math.Sqrt(zz[place] * rho) : 0;
        }
    }

    private readonly ReadOnlySpan<double> Raw(int place) =>
        place switch { 0 => _first, 1 => _second, 2 => _third, _ => _fourth };
}
