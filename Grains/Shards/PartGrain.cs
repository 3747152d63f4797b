using System.Text.Json;
using Orleans.Concurrency;
using OrleansVif.Grains.Hosting;
using OrleansVif.Validation;

namespace OrleansVif.Grains.Shards;

/// <inheritdoc cref="IPartGrain"/>
[Reentrant, GrainType("vif-part")]
internal sealed class PartGrain(SiloServices silo) : WorkerGrain<int>(silo), IPartGrain
{
    private Task<Study>? _study;

    public Task<Reply> RunAsync(string job, string spec, int part) => PollAsync(part, job, async stop =>
    {
        var study = await (_study ??= PlanAsync(JsonSerializer.Deserialize(spec, WireJson.Default.JobSpec)!));
        return JsonSerializer.SerializeToUtf8Bytes(await Silo.Pool.RunAsync(() => study.RunPartAsync(part, stop)), WireJson.Default.TrialArray);
    });

    protected override void Free()
    {
        _study = null;
        base.Free();
    }

    private async Task<Study> PlanAsync(JobSpec spec)
    {
        var data = spec is DataJob job ? await DataAsync(() => job.Data) : null;
        return await Silo.Pool.Run(() => spec.Plan(data, Silo.Pool));
    }
}
