using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Terms;

namespace OrleansVif.Methods.Vif;

/// <summary>The rows on which ρ is first estimated, and the model's projection on them: step 5 of robust VIF.</summary>
internal sealed record ScreeningRows(Vec Rows, Projection Projection)
{
    /// <summary>
    /// The estimate only screens. A statistic that reaches this share of its critical value gets ρ from all rows.
    /// </summary>
    public const double CloseCall = 0.7;

    private const int RowsPerColumn = 8;

    /// <summary>The subsample for a model, or null if it would hold all rows or is too degenerate to use.</summary>
    public static ScreeningRows? For(Projection model, SelectionOptions options)
    {
        int n = model.SqrtWeights.Length;
        int m = Math.Max(options.Subsample, RowsPerColumn * model.Columns.Length);
        if (m >= n) return null;

        int[] drawn = new SeededRandom(options.Seed, RandomPurpose.Subsample).Permutation(n, m);
        long[] rows = Array.ConvertAll(drawn, row => (long)row);
        var projection = model.On(rows);
        return projection.R.IsFullRank ? new ScreeningRows(Vec.Of<long>(rows), projection) : null;
    }

    public static ScreeningRows? Unpack(ReadOnlySpan<Vec> vectors) =>
        vectors is [var rows, .. var projection] ? new ScreeningRows(rows, Projection.Unpack(projection)) : null;

    public Vec[] Pack() => [Rows, .. Projection.Pack()];

    /// <summary>ρ on the subsample, or NaN if these rows misrepresent the candidate, as they do a rare dummy.</summary>
    [MethodImpl(Lanes.Hot)]
    public double Rho(ReadOnlySpan<double> z, double zz, TermReader reader)
    {
        int m = Rows.Length;
        var room = reader.Small(m + Projection.Columns.Length);
        var part = room[..m];
        Projection.Take(z, Rows.As<long>(), part);
        double squares = VectorMath.Dot(part, part);
        if (squares / m / (zz / z.Length) is not (> 0.5 and < 2)) return double.NaN;
        double rho = Projection.Rho(part, squares, part, room[m..]);
        return rho > Projection.Collinear ? rho : double.NaN;
    }
}
