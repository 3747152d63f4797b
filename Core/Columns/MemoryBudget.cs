namespace OrleansVif.Columns;

/// <summary>The bytes that the data of one process or silo may keep in memory, shared by all its sources.</summary>
internal sealed class MemoryBudget(long bytes)
{
    private long _used;

    /// <summary>The default bound of a run or a silo: three quarters of the machine's or the container's memory.</summary>
    public static long DefaultBytes => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes / 4 * 3;

    public long Bytes { get; private set; } = bytes;

    public long Used => Interlocked.Read(ref _used);

    /// <summary>A third of a memory bound keeps columns. The rest is for the jobs' models and work space.</summary>
    public static MemoryBudget ForColumns(long? memory) => new((memory ?? DefaultBytes) / 3);

    /// <summary>Lowers the budget, before anything is taken from it.</summary>
    public void LimitTo(long most) => Bytes = Math.Clamp(most, 0, Bytes);

    public bool TryTake(long amount)
    {
        if (Interlocked.Add(ref _used, amount) <= Bytes) return true;
        Return(amount);
        return false;
    }

    public void Return(long amount) => Interlocked.Add(ref _used, -amount);
}
