using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Terms;

namespace OrleansVif.Scanning;

/// <summary>Answers questions on the threads of this process. Each shard grain holds one.</summary>
internal sealed class LocalScanner(ColumnSource source, ComputePool pool) : Scanner
{
    private const int CellsPerClaim = 16_000;

    private readonly ConcurrentStack<TermReader> _readers = new();
    private readonly ConditionalWeakTable<Vec, CandidateCache> _caches = [];

    public override ColumnSource Source => source;

    public override int Threads => pool.Threads;

    public override async Task<byte[]> AnswerAsync(
        DesignMatrix matrix, Question question, long[] candidates, CancellationToken cancellation)
    {
        int size = question.AnswerSize;
        int claim = Math.Max(CellsPerClaim / Math.Max(source.RowCount, 1) / question.Together, 1) * question.Together;
        int claimed = 0;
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
            var reader = _readers.TryPop(out var idle) ? idle : new TermReader(source, _caches);
            while (!cancellation.IsCancellationRequested)
            {
                int start = Interlocked.Add(ref claimed, claim) - claim;
                if (start >= candidates.Length) break;
                int count = Math.Min(claim, candidates.Length - start);
                question.Answer(
                    matrix, candidates.AsSpan(start, count), reader, answers.AsSpan(start * size, count * size));
            }

            _readers.Push(reader);
        }
    }
}
