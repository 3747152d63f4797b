using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using Orleans.Dashboard;
using OrleansVif.Grains;
using StackExchange.Redis;

namespace OrleansVif.Silo;

/// <summary>Health, readiness, metrics and the dashboard.</summary>
internal static class Endpoints
{
    public static void AddEndpoints(this WebApplicationBuilder builder, SiloSettings settings, IPAddress address, IConnectionMultiplexer? redis)
    {
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            // With no port at all Kestrel would take 5000, so it gets a free one on loopback that serves nothing.
            kestrel.Listen(settings.HttpPort > 0 ? address : IPAddress.Loopback, settings.HttpPort);
            if (settings.DashboardPort is > 0 and int port) kestrel.Listen(IPAddress.Loopback, port);
        });
        builder.Services.AddRouting();
        builder.Services.AddHealthChecks().Add(new HealthCheckRegistration(
            "ready", services => new Readiness(services.GetRequiredService<ISiloStatusOracle>(), services.GetRequiredService<IHostApplicationLifetime>(), redis), null, null));
        builder.Services.AddOpenTelemetry().ConfigureResource(resource => resource.AddService("orleans-vif-silo")).WithMetrics(metrics =>
        {
            metrics.AddMeter(VifHostingExtensions.MeterName, "Microsoft.Orleans", "System.Runtime").AddPrometheusExporter();
            if (!string.IsNullOrEmpty(builder.Configuration["OTEL_EXPORTER_OTLP_ENDPOINT"])) metrics.AddOtlpExporter();
        });
    }

    public static void MapEndpoints(this WebApplication app, SiloSettings settings)
    {
        if (settings.HttpPort > 0)
        {
            app.MapHealthChecks("/healthz", new HealthCheckOptions { Predicate = _ => false });
            app.MapHealthChecks("/readyz");
            app.MapPrometheusScrapingEndpoint("/metrics");
        }

        // The test is of the socket, not of the Host header, which a client chooses.
        if (settings.DashboardPort > 0)
        {
            app.MapOrleansDashboard().AddEndpointFilter((call, next) =>
                call.HttpContext.Connection.LocalPort == settings.DashboardPort ? next(call) : ValueTask.FromResult<object?>(Results.NotFound()));
        }
    }

    private sealed class Readiness(ISiloStatusOracle silo, IHostApplicationLifetime lifetime, IConnectionMultiplexer? redis) : IHealthCheck
    {
        public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken = default) => Task.FromResult(
            silo.CurrentStatus != SiloStatus.Active || lifetime.ApplicationStopping.IsCancellationRequested ? HealthCheckResult.Unhealthy("The silo is not active.")
            : redis is { IsConnected: false } ? HealthCheckResult.Unhealthy("Redis is not connected.")
            : HealthCheckResult.Healthy());
    }
}
