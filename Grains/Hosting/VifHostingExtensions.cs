using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Options;
using Orleans.Storage;
using OrleansVif.Grains.Services;
using OrleansVif.Grains.Storage;
using OrleansVif.Scanning;

namespace OrleansVif.Grains;

/// <summary>Hosts OrleansVif in a silo.</summary>
public static class VifHostingExtensions
{
    /// <summary>The name of the grain storage that holds the jobs.</summary>
    public const string StorageName = StoredState.StorageName;

    /// <summary>The name of the meter that reports on jobs.</summary>
    public const string MeterName = JobMetrics.MeterName;

    /// <summary>The serializer to give that storage. It writes plain JSON with a format version.</summary>
    public static IGrainStorageSerializer StorageSerializer { get; } = new StateSerializer();

    /// <summary>
    /// Adds the services of OrleansVif's grains. The silo also needs grain storage named <see cref="StorageName"/>
    /// and, for jobs to resume with no client attached, reminders. The grains take their time from the silo's
    /// <see cref="TimeProvider"/> service, which is the system's unless the host registers another.
    /// </summary>
    /// <param name="silo">The silo.</param>
    /// <param name="configure">Sets the options.</param>
    public static ISiloBuilder AddOrleansVif(this ISiloBuilder silo, Action<VifOptions> configure)
    {
        var services = silo.Services;
        services.AddOptions<VifOptions>().Configure(configure).ValidateOnStart();
        services.AddSingleton<IValidateOptions<VifOptions>, VifOptionsValidator>();
        services.AddOptions<ReminderOptions>().Configure<IOptions<VifOptions>>(AllowResumeInterval);
        services.TryAddSingleton(TimeProvider.System);
        services.TryAddSingleton(CreatePool);
        services.TryAddSingleton<IDataStore, DataRoot>();
        services.AddSingleton<VectorExchange>();
        services.AddSingleton<SiloMembership>();
        services.AddSingleton<SiloMemory>();
        services.AddSingleton<JobMetrics>();
        services.AddSingleton<SiloServices>();
        return silo;
    }

    private static void AllowResumeInterval(ReminderOptions reminders, IOptions<VifOptions> options)
    {
        var interval = options.Value.ResumeInterval;
        if (interval < reminders.MinimumReminderPeriod) reminders.MinimumReminderPeriod = interval;
    }

    private static ComputePool CreatePool(IServiceProvider services) =>
        new(services.GetRequiredService<IOptions<VifOptions>>().Value.Threads);
}
