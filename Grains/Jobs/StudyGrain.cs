using System.Collections.Concurrent;
using System.Collections.Immutable;
using System.Text;
using System.Text.Json;
using Orleans.Concurrency;
using OrleansVif.Grains.Hosting;
using OrleansVif.Grains.Shards;
using OrleansVif.Grains.Storage;

namespace OrleansVif.Grains.Jobs;

/// <inheritdoc cref="IStudyGrain"/>
[Reentrant, GrainType("vif-study")]
internal sealed class StudyGrain(SiloServices silo, [PersistentState("job", VifHostingExtensions.StorageName)] IPersistentState<JobRecord> state)
    : JobGrain(silo, state), IStudyGrain
{
    protected override async Task<string> ExecuteAsync(string id, JobSpec spec, ColumnSource? data, JobRun run, CancellationToken cancellation)
    {
        var study = spec.Plan(data, Silo.Pool);
        string json = JsonSerializer.Serialize(spec, WireJson.Default.JobSpec);
        var done = run.Checkpoint.Parts.ToImmutableDictionary();
        run.Report(study.ProgressAfter(done.Count));
        ConcurrentDictionary<Capacity, int> room = [];

        // Handing out parts is no numerics, and must not queue behind them for a compute thread.
        await Task.Run(
            () => PartDealer.RunAsync(
                Silo.Roster,
                capacity => room.GetOrAdd(capacity, silo => spec.ShareOf(silo, data?.RowCount ?? 0, data?.Columns.Count ?? 0).Parts),
                Enumerable.Range(0, study.Parts).Except(done.Keys),
                (place, part, stop) => run.Workers.RunAsync<IPartGrain>(place, 0, json.Length, grain => grain.RunAsync(id, json, part), stop),
                (part, trials) =>
                {
                    done = done.Add(part, Encoding.UTF8.GetString(trials));
                    run.Report(study.ProgressAfter(done.Count));
                    run.Save(new JobCheckpoint { Parts = done });
                },
                cancellation),
            cancellation);

        object result = study.Combine([.. Enumerable.Range(0, study.Parts).Select(part => JsonSerializer.Deserialize(done[part], WireJson.Default.TrialArray)!)]);
        return JsonSerializer.Serialize(result, result.GetType(), WireJson.Default);
    }
}
