using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansVif.Kernels;

namespace OrleansVif.Grains.Services;

/// <summary>
/// The vectors of the current questions on one silo. A shard finds those of a local coordinator here without a copy.
/// Other silos fetch each vector once, in chunks, however many of their shards need it.
/// </summary>
internal sealed class VectorExchange(IGrainFactory grains)
{
    private const int ValuesPerChunk = Chunk.Size / sizeof(double);

    private readonly SharedCache<Guid, Vec> _vectors = new();
    private readonly ConditionalWeakTable<Vec, VectorReference> _references = [];

    public VectorReference ReferenceOf(Vec vector) =>
        _references.GetValue(vector, static vector => new VectorReference(Guid.NewGuid(), vector.Length));

    /// <summary>Offers vectors to the shards for as long as the lease lasts.</summary>
    public Task<Lease<Vec[]>> PublishAsync(Vec[] vectors)
    {
        return AllAsync([.. vectors.Select(PublishOneAsync)]);

        Task<Lease<Vec>> PublishOneAsync(Vec vector) =>
            _vectors.LeaseAsync(ReferenceOf(vector).Id, _ => Task.FromResult(vector), CancellationToken.None);
    }

    public Task<Lease<Vec[]>> FetchAsync(string job, VectorReference[] references, CancellationToken cancellation)
    {
        return AllAsync([.. references.Select(FetchOneAsync)]);

        Task<Lease<Vec>> FetchOneAsync(VectorReference reference) =>
            _vectors.LeaseAsync(reference.Id, abandoned => DownloadAsync(job, reference, abandoned), cancellation);
    }

    public Chunk? Read(Guid id, int offset)
    {
        if (_vectors.Find(id) is not { } vector) return null;
        var values = vector.Span.Slice(offset, Math.Min(ValuesPerChunk, vector.Length - offset));
        return new Chunk(MemoryMarshal.AsBytes(values).ToArray());
    }

    private static async Task<Lease<Vec[]>> AllAsync(Task<Lease<Vec>>[] leases)
    {
        try
        {
            var granted = await Task.WhenAll(leases);
            return new Lease<Vec[]>([.. granted.Select(lease => lease.Value)], Release);
        }
        catch
        {
            Release();
            throw;
        }

        void Release()
        {
            foreach (var lease in leases.Where(lease => lease.IsCompletedSuccessfully)) lease.Result.Dispose();
        }
    }

    private async Task<Vec> DownloadAsync(string job, VectorReference reference, CancellationToken abandoned)
    {
        var coordinator = grains.GetGrain<ICoordinatorGrain>(job);
        var vector = new Vec(reference.Length);
        for (int offset = 0; offset < vector.Length; offset += ValuesPerChunk)
        {
            var chunk = await coordinator.ReadVectorAsync(reference.Id, offset).WaitAsync(abandoned)
                ?? throw new OperationCanceledException("The coordinator has moved on from this question.");
            chunk.Bytes.CopyTo(MemoryMarshal.AsBytes(vector.Span[offset..]));
        }

        return vector;
    }
}
