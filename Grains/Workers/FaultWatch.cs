namespace OrleansVif.Grains.Workers;

/// <summary>Tells when the parts of a study have failed for too long with no success between.</summary>
internal sealed class FaultWatch(TimeSpan patience, TimeProvider time)
{
    /// <summary>A fault after this long without one is a new trouble, not the old one going on.</summary>
    private static readonly TimeSpan Recovered = TimeSpan.FromMinutes(1);

    private bool _isFailing;
    private long _firstFault;
    private long _lastFault;

    public bool IsOutOfPatience => _isFailing && time.GetElapsedTime(_firstFault, _lastFault) > patience;

    public void RecordSuccess() => _isFailing = false;

    public void RecordFault()
    {
        long now = time.GetTimestamp();
        if (!_isFailing || time.GetElapsedTime(_lastFault, now) > Recovered) _firstFault = now;
        _lastFault = now;
        _isFailing = true;
    }
}
