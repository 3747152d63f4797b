namespace OrleansVif.Silo;

/// <summary>One thing that a silo needs in order to be ready.</summary>
/// <param name="period">How often it is checked when nobody asks.</param>
/// <param name="whenSlow">The problem if a check hangs.</param>
/// <param name="time">The clock.</param>
internal abstract class SiloCheck(TimeSpan period, string whenSlow, TimeProvider time)
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(4);

    private readonly Lock _lock = new();
    private Task<string?>? _check;
    private long _started;

    /// <summary>The problem and its remedy, or null. Callers share a check, so a hung disk holds one thread.</summary>
    /// <param name="mayBeOld">Whether a check within the last period will do.</param>
    public async Task<string?> ProblemAsync(bool mayBeOld)
    {
        var check = Current(mayBeOld);
        await check.WaitAsync(Timeout, time).Quietly();
        if (check.Exception is { } fault) return $"A check of the silo failed. ({fault.GetBaseException().Message})";
        return check.IsCompletedSuccessfully ? check.Result : whenSlow;
    }

    protected abstract Task<string?> CheckAsync();

    private Task<string?> Current(bool mayBeOld)
    {
        lock (_lock)
        {
            bool isRecent = mayBeOld && time.GetElapsedTime(_started) < period;
            if (_check is not null && (isRecent || !_check.IsCompleted)) return _check;
            _started = time.GetTimestamp();
            _check = Task.Run(CheckAsync);
            return _check;
        }
    }
}
