using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace OrleansVif.Silo;

/// <summary>A silo is ready while it is active and passes its checks.</summary>
internal sealed class Readiness(
    ISiloStatusOracle silo,
    IHostApplicationLifetime lifetime,
    IEnumerable<SiloCheck> checks,
    TimeProvider time,
    ILogger<Readiness> logger) : IHealthCheck
{
    private static readonly TimeSpan WatchPeriod = TimeSpan.FromSeconds(1);

    private bool IsStopping => lifetime.ApplicationStopping.IsCancellationRequested;

    public async Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context, CancellationToken cancellationToken = default)
    {
        string? problem = await ProblemAsync(mayBeOld: false);
        return problem is null ? HealthCheckResult.Healthy() : HealthCheckResult.Unhealthy(problem);
    }

    /// <summary>Checks until the silo stops, whether or not anything asks, and logs each change.</summary>
    public async Task WatchAsync(Action sayReady)
    {
        string? last = "starting";
        while (true)
        {
            string? problem = await ProblemAsync(mayBeOld: true);
            if (IsStopping) return;
            if (CauseOf(problem) != CauseOf(last))
            {
                if (problem is null) sayReady();
                else logger.NotReady(problem);
            }

            last = problem;
            await Task.Delay(WatchPeriod, time, lifetime.ApplicationStopping).Quietly();
        }
    }

    /// <summary>The details in brackets differ from one check to the next.</summary>
    private static string? CauseOf(string? problem) => problem?.Split('(')[0];

    private async Task<string?> ProblemAsync(bool mayBeOld)
    {
        if (silo.CurrentStatus != SiloStatus.Active || IsStopping) return "The silo is not active.";
        string?[] problems = await Task.WhenAll(checks.Select(check => check.ProblemAsync(mayBeOld)));
        return Array.Find(problems, problem => problem is not null);
    }
}
