using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Diagnostics.HealthChecks;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using Orleans.Dashboard;
using OrleansVif.Grains;

namespace OrleansVif.Silo;

/// <summary>Health, readiness, metrics and the dashboard.</summary>
internal static class Endpoints
{
    public static void AddEndpoints(this WebApplicationBuilder builder, SiloSettings settings, IPAddress address)
    {
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            // With no port at all Kestrel would take 5000, so it gets a free one on loopback that serves nothing.
            kestrel.Listen(settings.HttpPort > 0 ? address : IPAddress.Loopback, settings.HttpPort);
            if (settings.DashboardPort is > 0 and int port) kestrel.Listen(IPAddress.Loopback, port);
        });
        builder.Services.AddRouting();
        builder.Services.AddHealthChecks().AddCheck<Readiness>("ready");
        builder.AddMetrics();
    }

    public static void MapEndpoints(this WebApplication app, SiloSettings settings)
    {
        if (settings.HttpPort > 0)
        {
            app.MapHealthChecks("/healthz", new HealthCheckOptions { Predicate = _ => false });
            app.MapHealthChecks("/readyz", new HealthCheckOptions { ResponseWriter = WriteWithReasonAsync });
            app.MapPrometheusScrapingEndpoint("/metrics");
        }

        if (settings.DashboardPort is > 0 and int port) app.MapDashboard(port);
    }

    private static Task WriteWithReasonAsync(HttpContext context, HealthReport report)
    {
        var reasons = report.Entries.Values.Select(entry => entry.Description).OfType<string>();
        context.Response.ContentType = "text/plain";
        return context.Response.WriteAsync(string.Join('\n', [report.Status.ToString(), .. reasons]));
    }

    private static void AddMetrics(this WebApplicationBuilder builder)
    {
        bool hasCollector = !string.IsNullOrEmpty(builder.Configuration["OTEL_EXPORTER_OTLP_ENDPOINT"]);
        var telemetry = builder.Services.AddOpenTelemetry();
        telemetry.ConfigureResource(resource => resource.AddService("orleans-vif-silo"));
        telemetry.WithMetrics(metrics =>
        {
            metrics.AddMeter(VifHostingExtensions.MeterName, "Microsoft.Orleans", "System.Runtime");
            metrics.AddPrometheusExporter();
            if (hasCollector) metrics.AddOtlpExporter();
        });
    }

    private static void MapDashboard(this WebApplication app, int port)
    {
        app.MapOrleansDashboard().AddEndpointFilter((call, next) =>
        {
            // The test is of the socket, not of the Host header, which a client chooses.
            if (call.HttpContext.Connection.LocalPort == port) return next(call);
            return ValueTask.FromResult<object?>(Results.NotFound());
        });
    }
}
