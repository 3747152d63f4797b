using Microsoft.Extensions.Hosting;

namespace OrleansVif.Grains;

/// <summary>Leaves Ctrl-C to the program that embeds a host.</summary>
internal sealed class SilentLifetime : IHostLifetime
{
    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
