using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text.Json;
using OrleansVif.Grains.Hosting;
using OrleansVif.Kernels;
using OrleansVif.Scanning;
using OrleansVif.Terms;

namespace OrleansVif.Grains.Shards;

/// <summary>
/// Puts a coordinator's questions to its shard grains. Blocks of columns are dealt round-robin over the silos that
/// are active at the time. After any fault the window is dealt again.
/// </summary>
internal sealed class ShardScanner(SiloServices silo, WorkerGrains workers, string job, SelectJob spec, ColumnSource source) : Scanner
{
    private const int CellsPerBlock = 1 << 14;

    private readonly string _data = JsonSerializer.Serialize(spec.Data, WireJson.Default.DataReference);
    private readonly int _block = Math.Max(CellsPerBlock / Math.Max(source.RowCount, 1), 1);
    private readonly Stopwatch _waiting = new();
    private int _threads = silo.Pool.Threads, _open;

    public override ColumnSource Source => source;

    public override int Threads => _threads;

    /// <summary>The time during which shards had work.</summary>
    public TimeSpan Waited => _waiting.Elapsed;

    /// <summary>The shard that owns a candidate. A first-order term goes with its column.</summary>
    [MethodImpl(Lanes.Hot)]
    public static int OwnerOf(DesignMatrix matrix, int candidate, int block, int shards) =>
        (candidate < matrix.Terms.Length ? matrix.Terms[candidate].Column : candidate) / block % shards;

    public override async Task<byte[]> AnswerAsync(DesignMatrix matrix, Question question, int[] candidates, CancellationToken cancellation)
    {
        var packed = question.Pack();
        using var vectors = await silo.Vectors.PublishAsync([matrix.RowData, matrix.TermData, .. packed.Vectors]);
        var request = new ShardRequest(default, job, _data, matrix.Interactions, packed.Kind, packed.Numbers, [.. vectors.Value.Select(silo.Vectors.ReferenceOf)], []);
        CountOpen(1);
        try
        {
            // The calls are made and merged off the compute pool, whose threads may be busy with the window before.
            return await Task.Run(
                () => Retry.CallAsync(() => DealAsync(matrix, request, candidates, question.AnswerSize, cancellation), SiloServices.Patience, cancellation), CancellationToken.None)
                .ConfigureAwait(false);
        }
        finally
        {
            CountOpen(-1);
        }
    }

    private void CountOpen(int change)
    {
        lock (_waiting)
        {
            if ((_open += change) > 0) _waiting.Start();
            else _waiting.Stop();
        }
    }

    [MethodImpl(Lanes.Hot)]
    private static byte[] Merge(int[] owners, byte[][] parts, int size)
    {
        byte[] answers = new byte[owners.Length * size];
        int[] taken = new int[parts.Length];
        for (int i = 0; i < owners.Length; i++) parts[owners[i]].AsSpan(size * taken[owners[i]]++, size).CopyTo(answers.AsSpan(i * size));
        return answers;
    }

    [MethodImpl(Lanes.Hot)]
    private (int[] Owners, List<int>[] Hands) Deal(DesignMatrix matrix, int[] candidates, int shards)
    {
        int[] owners = new int[candidates.Length];
        var hands = new List<int>[shards];
        for (int shard = 0; shard < shards; shard++) hands[shard] = [];
        for (int i = 0; i < candidates.Length; i++) hands[owners[i] = OwnerOf(matrix, candidates[i], _block, shards)].Add(candidates[i]);
        return (owners, hands);
    }

    private async Task<byte[]> DealAsync(DesignMatrix matrix, ShardRequest request, int[] candidates, int size, CancellationToken cancellation)
    {
        var silos = silo.Roster.Active;
        int shards = spec.Shards ?? silos.Length;
        _threads = Math.Max((await silo.Roster.CapacitiesAsync()).Take(shards).Sum(capacity => capacity.Threads), 1);
        if (shards == 1) return await AskAsync(0, candidates);
        var (owners, hands) = Deal(matrix, candidates, shards);
        return Merge(owners, await Task.WhenAll(hands.Select((hand, shard) => AskAsync(shard, [.. hand]))), size);

        async Task<byte[]> AskAsync(int shard, int[] hand)
        {
            if (hand.Length == 0) return [];
            var (place, own) = (silos[shard % silos.Length], request with { Id = Guid.NewGuid(), Candidates = hand });
            int bytes = _data.Length + (8 * own.Numbers.Length) + (20 * own.Vectors.Length) + (4 * hand.Length);
            return await workers.RunAsync<IShardGrain>(place, shard, bytes, grain => grain.AnswerAsync(own), cancellation);
        }
    }
}
