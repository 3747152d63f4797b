using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using StackExchange.Redis;

namespace OrleansVif.Silo;

/// <summary>A silo is ready while it is active and, if it has a Redis, connected to it.</summary>
internal sealed class Readiness(
    ISiloStatusOracle silo, IHostApplicationLifetime lifetime, IConnectionMultiplexer? redis) : IHealthCheck
{
    public Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context, CancellationToken cancellationToken = default) => Task.FromResult(Check());

    private HealthCheckResult Check()
    {
        bool isStopping = lifetime.ApplicationStopping.IsCancellationRequested;
        if (silo.CurrentStatus != SiloStatus.Active || isStopping)
            return HealthCheckResult.Unhealthy("The silo is not active.");
        if (redis is { IsConnected: false }) return HealthCheckResult.Unhealthy("Redis is not connected.");
        return HealthCheckResult.Healthy();
    }
}
