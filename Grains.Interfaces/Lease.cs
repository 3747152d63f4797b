namespace OrleansVif.Grains;

/// <summary>A value that stays available until this is disposed of.</summary>
internal sealed class Lease<T>(T value, Action? release = null) : IDisposable
{
    private Action? _release = release;

    public T Value => value;

    public void Dispose() => Interlocked.Exchange(ref _release, null)?.Invoke();
}
