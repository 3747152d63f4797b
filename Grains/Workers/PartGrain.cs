using System.Text.Json;
using Orleans.Concurrency;
using OrleansVif.Grains.Services;
using OrleansVif.Grains.Wire;
using OrleansVif.Validation;

namespace OrleansVif.Grains.Workers;

/// <inheritdoc cref="IPartGrain"/>
[Reentrant, GrainType("vif-part")]
internal sealed class PartGrain(SiloServices silo) : WorkerGrain<int>(silo), IPartGrain
{
    private Task<Study>? _study;

    public Task<Reply> RunAsync(string job, string spec, int part) =>
        PollAsync(part, job, stop => ComputeAsync(spec, part, stop));

    protected override void Free()
    {
        _study = null;
        base.Free();
    }

    private async Task<byte[]> ComputeAsync(string spec, int part, CancellationToken stop)
    {
        _study ??= PlanAsync(SpecJson.Read(spec));
        var study = await _study;
        var trials = await Silo.Pool.RunAsync(() => study.RunPartAsync(part, stop));
        return JsonSerializer.SerializeToUtf8Bytes(trials, WireJson.Default.TrialArray);
    }

    private async Task<Study> PlanAsync(JobSpec spec)
    {
        var data = spec is DataJob job ? await DataAsync(() => job.Data) : null;
        return await Silo.Pool.Run(() => spec.Plan(data, Silo.Pool));
    }
}
