using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Terms;

namespace OrleansVif.Scanning;

/// <summary>Answers questions on the threads of this process. Each shard grain holds one.</summary>
internal sealed class LocalScanner(ColumnSource source, ComputePool pool) : Scanner
{
    private const int CellsPerClaim = 16_000;

    private readonly ConcurrentStack<Workbench> _benches = new();
    private readonly ConditionalWeakTable<Vec, Memo> _memos = [];

    public override ColumnSource Source => source;

    public override int Threads => pool.Threads;

    public override async Task<byte[]> AnswerAsync(Frame frame, Question question, int[] candidates, CancellationToken cancellation)
    {
        int size = question.AnswerSize, claim = Math.Max(CellsPerClaim / Math.Max(source.RowCount, 1), 1), claimed = 0;
        byte[] answers = new byte[candidates.Length * size];
        var workers = new Task[Math.Min(pool.Threads, (candidates.Length + claim - 1) / claim)];
        for (int i = 0; i < workers.Length; i++) workers[i] = pool.Run(Work);
        await Task.WhenAll(workers);
        cancellation.ThrowIfCancellationRequested();
        return answers;

        [MethodImpl(Lanes.Hot)]
        void Work()
        {
            if (Volatile.Read(ref claimed) >= candidates.Length) return;
            var bench = _benches.TryPop(out var idle) ? idle : new Workbench(source, _memos);
            int start;
            while (!cancellation.IsCancellationRequested && (start = Interlocked.Add(ref claimed, claim) - claim) < candidates.Length)
            {
                for (int i = start; i < Math.Min(start + claim, candidates.Length); i++)
                    question.Answer(frame, candidates[i], bench, answers.AsSpan(i * size, size));
            }

            _benches.Push(bench);
        }
    }
}
