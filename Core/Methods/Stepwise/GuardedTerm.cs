using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Stepwise;

/// <summary>A term as the stepwise coordinator holds it.</summary>
/// <param name="Candidate">Its number.</param>
/// <param name="Guard">Its guard.</param>
/// <param name="Z">Its values, centred, with wild cells at 0.</param>
/// <param name="WildRows">The rows of its wild cells.</param>
/// <param name="IsBellShaped">Whether its bulk is near enough to normal for a Mahalanobis distance to mean something.</param>
internal sealed record GuardedTerm(int Candidate, Guard Guard, Vec Z, int[] WildRows, bool IsBellShaped)
{
    /// <summary>The largest ratio between the distances from the median to the first and the last decile. It is 1 for a normal.</summary>
    private const double MostSkew = 1.3;

    /// <summary>The largest ratio of the range between those deciles to that between the quartiles. It is 1.9 for a normal.</summary>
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

        double[] probabilities = [0.1, 0.25, 0.75, 0.9], q = new double[4];
        for (int i = 0; i < q.Length; i++) q[i] = context.Reader.Order.Quantile(new Deviations(raw), probabilities[i], Guess.None);
        double below = guard.Median - q[0], above = q[3] - guard.Median;
        bool isBellShaped = below < MostSkew * above && above < MostSkew * below && q[3] - q[0] < MostTailWeight * (q[2] - q[1]);
        return new GuardedTerm(candidate, guard, z, [.. wild], isBellShaped);
    }
}
