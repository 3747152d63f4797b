// The yardstick for start-up: the least that a program does to start a silo, make one call and stop.
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

var builder = Host.CreateEmptyApplicationBuilder(null);
builder.UseOrleans(silo => silo.UseLocalhostClustering(siloPort: 22900, gatewayPort: 0));
using var host = builder.Build();
await host.StartAsync();
await host.Services.GetRequiredService<IGrainFactory>().GetGrain<IManagementGrain>(0).GetHosts();
await host.StopAsync();
