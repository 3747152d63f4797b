namespace OrleansVif.Grains.Workers;

/// <summary>Adds up the time during which at least one of some overlapping calls is open.</summary>
internal sealed class BusyClock(TimeProvider time)
{
    private readonly Lock _lock = new();
    private TimeSpan _earlier;
    private long _busySince;
    private int _openCalls;

    public TimeSpan Elapsed
    {
        get
        {
            lock (_lock) return _openCalls > 0 ? _earlier + time.GetElapsedTime(_busySince) : _earlier;
        }
    }

    public void Enter()
    {
        lock (_lock)
        {
            if (_openCalls == 0) _busySince = time.GetTimestamp();
            _openCalls++;
        }
    }

    public void Exit()
    {
        lock (_lock)
        {
            _openCalls--;
            if (_openCalls == 0) _earlier += time.GetElapsedTime(_busySince);
        }
    }
}
