using System.Numerics;
using System.Runtime.ExceptionServices;

namespace OrleansVif.Kernels;

/// <summary>
/// Splits the coordinator's passes over many rows, or over a large model, among the idle threads of its pool. The
/// segments depend only on the size of the problem, and their results come back in order, so the number of threads
/// changes no bit.
/// </summary>
internal static class Segments
{
    private const int MostRows = 1 << 16, MostShortSegments = 16;

    /// <summary>The multiplications that are worth waking a thread for.</summary>
    private const int LeastWork = 1 << 21;

    /// <summary>
    /// Joining the triangle of a segment costs about as much as half a row for each column, and is serial.
    /// </summary>
    private const int LeastRowsPerColumn = 4;

    /// <summary>The fewest rows in a segment, where each row meets a whole triangle.</summary>
    public static int LeastRowsFor(int columns) =>
        Math.Max(LeastWork / columns / columns, LeastRowsPerColumn * columns);

    /// <summary>Applies <paramref name="work"/> to the start and length of each segment.</summary>
    public static T[] Map<T>(int rows, Func<int, int, T> work, int leastRows = MostRows)
    {
        int pieces = 1 << BitOperations.Log2((uint)Math.Clamp(rows / leastRows, 1, MostShortSegments));
        if (rows <= MostRows && pieces == 1) return [work(0, rows)];
        int length = Math.Min(((rows / pieces / Householder.BlockRows) + 1) * Householder.BlockRows, MostRows);
        var results = new T[(rows + length - 1) / length];
        Each(results.Length, i => results[i] = work(i * length, Math.Min(length, rows - (i * length))));
        return results;
    }

    /// <summary>Does some independent pieces of work, with the help of the idle threads.</summary>
    public static void Each(int count, Action<int> work)
    {
        try
        {
            Parallel.For(0, count, new ParallelOptions { TaskScheduler = TaskScheduler.Current }, work);
        }
        catch (AggregateException e)
        {
            ExceptionDispatchInfo.Throw(e.InnerExceptions[0]);
        }
    }

    /// <summary>The same, for work that has no result.</summary>
    public static void ForEach(int rows, Action<int, int> work, int leastRows = MostRows) => Map(
        rows,
        (first, length) =>
        {
            work(first, length);
            return true;
        },
        leastRows);
}
