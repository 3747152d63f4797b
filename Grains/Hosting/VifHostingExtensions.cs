using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Options;
using Orleans.Storage;
using OrleansVif.Grains.Hosting;
using OrleansVif.Grains.Shards;
using OrleansVif.Grains.Storage;
using OrleansVif.Scanning;

namespace OrleansVif.Grains;

/// <summary>Hosts OrleansVif in a silo.</summary>
public static class VifHostingExtensions
{
    /// <summary>The name of the grain storage that holds the jobs.</summary>
    public const string StorageName = "orleans-vif";

    /// <summary>The name of the meter that reports on jobs.</summary>
    public const string MeterName = "OrleansVif";

    /// <summary>The serializer to give that storage. It writes plain JSON with a format version.</summary>
    public static IGrainStorageSerializer StorageSerializer { get; } = new StateSerializer();

    /// <summary>
    /// Adds the services of OrleansVif's grains. The silo also needs grain storage named <see cref="StorageName"/>
    /// and, for jobs to resume with no client attached, reminders.
    /// </summary>
    /// <param name="silo">The silo.</param>
    /// <param name="configure">Sets the options.</param>
    public static ISiloBuilder AddOrleansVif(this ISiloBuilder silo, Action<VifOptions> configure)
    {
        var services = silo.Services;
        services.AddOptions<VifOptions>().Configure(configure).ValidateOnStart();
        services.AddSingleton<IValidateOptions<VifOptions>, VifOptionsValidator>();
        services.AddOptions<ReminderOptions>().Configure<IOptions<VifOptions>>((reminders, vif) =>
            reminders.MinimumReminderPeriod = new[] { reminders.MinimumReminderPeriod, vif.Value.ResumeInterval }.Min());
        services.TryAddSingleton(provider => new ComputePool(provider.GetRequiredService<IOptions<VifOptions>>().Value.Threads));
        services.TryAddSingleton<IDataStore, DataRoot>();
        services.AddSingleton<VectorExchange>().AddSingleton<SiloRoster>().AddSingleton<JobMetrics>().AddSingleton<SiloServices>();
        return silo;
    }
}
