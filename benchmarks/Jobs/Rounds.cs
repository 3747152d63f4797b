namespace OrleansVif.Benchmarks.Jobs;

/// <summary>Picks one of several rounds of a measurement, so that all figures of a row come from the same one.</summary>
internal static class Rounds
{
    public static T MedianBy<T>(this IReadOnlyCollection<T> rounds, Func<T, double> by) =>
        rounds.OrderBy(by).ElementAt(Rank(rounds.Count, 2));

    public static double Quartile(this double[] values, int which) =>
        values.Order().ElementAt(Rank(values.Length, which));

    private static int Rank(int count, int quartile) => (count - 1) * quartile / 4;
}
