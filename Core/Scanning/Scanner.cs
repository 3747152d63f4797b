using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Terms;

namespace OrleansVif.Scanning;

/// <summary>Puts questions to the columns. Threads answer in-process, and shard grains answer on a cluster.</summary>
internal abstract class Scanner
{
    private const long CellsPerThreadAtLeast = 100_000;
    private const long CellsPerThreadAmple = 1_000_000;
    private const long CellsPerThreadAtMost = 16_000_000;
    private const int CandidatesAtMost = 1 << 16;

    /// <summary>The data, for the few columns that a method reads itself.</summary>
    public abstract ColumnSource Source { get; }

    /// <summary>How many threads answer.</summary>
    public abstract int Threads { get; }

    /// <summary>The most candidates to ask about at once, so that no answer is large or long in coming.</summary>
    public int LargestWindow => Window(CellsPerThreadAtMost);

    /// <summary>
    /// How many candidates to score on the bet that none is accepted, after a run of rejections. The window doubles until a
    /// round trip is cheap beside it. From there it is a quarter of the run, which bounds the work that an acceptance wastes.
    /// </summary>
    public int WindowAfter(int run) => Math.Clamp(Math.Max(Math.Min(run, Window(CellsPerThreadAmple)), run / (4 * Threads) * Threads), Window(CellsPerThreadAtLeast), LargestWindow);

    /// <summary>Returns the answers as bytes, in the order of the candidates.</summary>
    public abstract Task<byte[]> AnswerAsync(Frame frame, Question question, int[] candidates, CancellationToken cancellation);

    public async Task<Answers<T>> AskAsync<T>(Frame frame, Question<T> question, int[] candidates, CancellationToken cancellation)
        where T : unmanaged => new(await AnswerAsync(frame, question, candidates, cancellation));

    /// <summary>Asks about any number of candidates, window by window, and hands over each with its answer, in order.</summary>
    public async Task SweepAsync<T>(Frame frame, Question<T> question, IEnumerable<int> candidates, Action<int, T> take, CancellationToken cancellation)
        where T : unmanaged
    {
        foreach (int[] window in candidates.Chunk(LargestWindow)) HandOver(window, await AskAsync(frame, question, window, cancellation), take);
    }

    [MethodImpl(Lanes.Hot)]
    private static void HandOver<T>(int[] window, Answers<T> answers, Action<int, T> take)
        where T : unmanaged
    {
        for (int i = 0; i < window.Length; i++) take(window[i], answers[i]);
    }

    private int Window(long cellsPerThread) =>
        (int)Math.Min(Math.Max(cellsPerThread / Math.Max(Source.RowCount, 1), 1) * Threads, CandidatesAtMost);
}
