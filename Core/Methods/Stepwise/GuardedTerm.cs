using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Stepwise;

/// <summary>A term as the stepwise coordinator holds it.</summary>
/// <param name="Candidate">Its number.</param>
/// <param name="Guard">Its guard.</param>
/// <param name="Z">Its values, centred, with wild cells at 0.</param>
/// <param name="WildRows">The rows of its wild cells.</param>
/// <param name="IsBellShaped">
/// Whether its bulk is near enough to normal for a Mahalanobis distance to mean something.
/// </param>
internal sealed record GuardedTerm(int Candidate, Guard Guard, Vec Z, int[] WildRows, bool IsBellShaped)
{
    /// <summary>
    /// The largest ratio between the distances from the median to the first and the last decile. It is 1 for a normal.
    /// </summary>
    private const double MostSkew = 1.3;

    /// <summary>
    /// The largest ratio of the range between those deciles to that between the quartiles. It is 1.9 for a normal.
    /// </summary>
    private const double MostTailWeight = 2.2;

    /// <summary>Reads a term, or returns null if it is constant.</summary>
    public static GuardedTerm? Read(SelectionContext context, int candidate, Vec ones)
    {
        var raw = context.Reader.Raw(context.Matrix, candidate);
        var guard = Guard.Of(raw, context.Reader.Order);
        if (guard.IsConstant) return null;

        var z = Vec.ToFill(raw.Length);
        guard.Apply(raw, ones, z);
        List<int> wild = [];
        for (int i = 0; i < raw.Length; i++)
        {
            if (guard.IsWild(raw[i])) wild.Add(i);
        }

        return new GuardedTerm(candidate, guard, z, [.. wild], LooksNormal(raw, guard.Median, context.Reader.Order));
    }

    private static bool LooksNormal(ReadOnlySpan<double> raw, double median, OrderStatistics order)
    {
        var values = new Deviations(raw);
        double firstDecile = order.Quantile(values, 0.1, Guess.None);
        double lastDecile = order.Quantile(values, 0.9, Guess.None);
        double below = median - firstDecile;
        double above = lastDecile - median;
        if (below >= MostSkew * above || above >= MostSkew * below) return false;

        double quartileRange = order.Quantile(values, 0.75, Guess.None) - order.Quantile(values, 0.25, Guess.None);
        return lastDecile - firstDecile < MostTailWeight * quartileRange;
    }
}
