using System.Text.Json;
using Orleans.Concurrency;
using OrleansVif.Grains.Hosting;
using OrleansVif.Kernels;
using OrleansVif.Methods;
using OrleansVif.Scanning;
using OrleansVif.Terms;

namespace OrleansVif.Grains.Shards;

/// <inheritdoc cref="IShardGrain"/>
[Reentrant, GrainType("vif-shard")]
internal sealed class ShardGrain(SiloServices silo) : WorkerGrain<Guid>(silo), IShardGrain
{
    private LocalScanner? _scanner;

    /// <summary>The vectors of the last question. The next one mostly names the same, and the marginal fits live as long as the response.</summary>
    private Lease<Vec[]>? _vectors;

    public Task<Reply> AnswerAsync(ShardRequest request) => PollAsync(request.Id, request.Job, stop => ComputeAsync(request, stop));

    protected override void Free()
    {
        _vectors?.Dispose();
        (_vectors, _scanner) = (null, null);
        base.Free();
    }

    private async Task<byte[]> ComputeAsync(ShardRequest request, CancellationToken stop)
    {
        var source = await DataAsync(() => JsonSerializer.Deserialize(request.Data, WireJson.Default.DataReference)!);
        var lease = await Silo.Vectors.FetchAsync(request.Job, request.Vectors, stop);
        _vectors?.Dispose();
        _vectors = lease;

        var vectors = lease.Value;
        var question = MethodTable.Unpack(new PackedQuestion(request.Kind, request.Numbers, vectors[2..]));
        _scanner ??= new LocalScanner(source, Silo.Pool);
        byte[] answers = await _scanner.AnswerAsync(new DesignMatrix(vectors[0], vectors[1], request.Interactions), question, request.Candidates, stop);
        Silo.Metrics.Candidates.Add(request.Candidates.Length);
        return answers;
    }
}
