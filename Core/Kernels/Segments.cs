using System.Runtime.ExceptionServices;

namespace OrleansVif.Kernels;

/// <summary>
/// Splits the coordinator's passes over tall data among the idle threads of its pool. The segments depend only on the number of
/// rows, and their results come back in order, so the number of threads changes no bit.
/// </summary>
internal static class Segments
{
    private const int Rows = 1 << 16;

    /// <summary>Applies <paramref name="work"/> to the start and length of each segment.</summary>
    public static T[] Map<T>(int rows, Func<int, int, T> work)
    {
        if (rows <= Rows) return [work(0, rows)];
        var results = new T[(rows + Rows - 1) / Rows];
        try
        {
            Parallel.For(0, results.Length, new ParallelOptions { TaskScheduler = TaskScheduler.Current }, i => results[i] = work(i * Rows, Math.Min(Rows, rows - (i * Rows))));
        }
        catch (AggregateException e)
        {
            ExceptionDispatchInfo.Throw(e.InnerExceptions[0]);
        }

        return results;
    }
}
