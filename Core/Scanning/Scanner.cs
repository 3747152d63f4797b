using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Terms;

namespace OrleansVif.Scanning;

/// <summary>Puts questions to the columns. Threads answer in-process, and shard grains answer on a cluster.</summary>
internal abstract class Scanner
{
    public const int CandidatesAtMost = 1 << 16;

    private const long CellsPerThreadAtLeast = 100_000;
    private const long CellsPerThreadAmple = 1_000_000;
    private const long CellsPerThreadAtMost = 16_000_000;

    /// <summary>The data, for the few columns that a method reads itself.</summary>
    public abstract ColumnSource Source { get; }

    /// <summary>How many threads answer.</summary>
    public abstract int Threads { get; }

    /// <summary>The most candidates to ask about at once, so that no answer is large or long in coming.</summary>
    public int LargestWindow(Question question) => Window(question, CellsPerThreadAtMost);

    /// <summary>
    /// How many candidates to score on the bet that none is accepted, after a run of rejections. The window doubles
    /// until a round trip is cheap beside it. From there it is an eighth of the run, which bounds the work that an
    /// acceptance wastes.
    /// </summary>
    public int WindowAfter(Question question, int run)
    {
        int doubled = Math.Min(run, Window(question, CellsPerThreadAmple));
        int eighth = run / (8 * Threads) * Threads;
        return Math.Clamp(Math.Max(doubled, eighth), Window(question, CellsPerThreadAtLeast), LargestWindow(question));
    }

    /// <summary>Returns the answers as bytes, in the order of the candidates.</summary>
    public abstract Task<byte[]> AnswerAsync(
        DesignMatrix matrix, Question question, long[] candidates, CancellationToken cancellation);

    /// <summary>
    /// Asks about window after window, and hands each over with its answers until <paramref name="take"/> says stop.
    /// A long window has the next one queued behind it, so that no thread idles while answers travel or another catches
    /// up.
    /// </summary>
    public async Task AskAsync<T>(
        IEnumerable<(Question<T> Question, long[] Window)> windows,
        DesignMatrix matrix,
        Func<long[], Answers<T>, bool> take,
        CancellationToken cancellation)
        where T : unmanaged
    {
        Queue<(long[] Window, Task<byte[]> Answers)> asked = [];
        try
        {
            foreach (var (question, window) in windows)
            {
                asked.Enqueue((window, AnswerAsync(matrix, question, window, cancellation)));
                while (asked.Count > (window.Length > Window(question, CellsPerThreadAmple) ? 1 : 0))
                {
                    if (!await TakeNextAsync()) return;
                }
            }

            if (asked.Count > 0) await TakeNextAsync();
        }
        finally
        {
            // No thread may still read the data once this returns.
            foreach (var (_, answers) in asked) await answers.Quietly();
        }

        async Task<bool> TakeNextAsync()
        {
            var (window, answers) = asked.Dequeue();
            return take(window, new Answers<T>(await answers));
        }
    }

    /// <summary>Asks about any number of candidates, and hands over each with its answer, in order.</summary>
    public Task SweepAsync<T>(
        DesignMatrix matrix,
        Question<T> question,
        IEnumerable<long> candidates,
        Action<long, T> take,
        CancellationToken cancellation)
        where T : unmanaged =>
        SweepAsync(matrix, question, candidates.Chunk(LargestWindow(question)), take, cancellation);

    /// <summary>The same, for candidates that come in windows.</summary>
    public Task SweepAsync<T>(
        DesignMatrix matrix,
        Question<T> question,
        IEnumerable<long[]> windows,
        Action<long, T> take,
        CancellationToken cancellation)
        where T : unmanaged
    {
        var asked = windows.Select(window => (question, window));
        return AskAsync(asked, matrix, (window, answers) => HandOver(window, answers, take), cancellation);
    }

    [MethodImpl(Lanes.Hot)]
    private static bool HandOver<T>(long[] window, Answers<T> answers, Action<long, T> take)
        where T : unmanaged
    {
        for (int i = 0; i < window.Length; i++) take(window[i], answers[i]);
        return true;
    }

    private int Window(Question question, long cellsPerThread) =>
        (int)Math.Min(Math.Max(cellsPerThread / question.Cost(Source), 1) * Threads, CandidatesAtMost);
}
