namespace OrleansVif.Silo;

/// <summary>What .NET lets the heap take. In a container that is three quarters of its limit.</summary>
internal static class HeapBound
{
    /// <summary>The limit of the heap or, without one, the machine's memory.</summary>
    public static long Bytes => GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

    private static bool IsEnforced =>
        GC.GetConfigurationVariables().GetValueOrDefault("GCHeapHardLimit") is not (null or 0L or 0UL);

    /// <summary>Refuses a bound under which admitted jobs could run the whole silo out of memory.</summary>
    public static void Require(long memory)
    {
        if (!IsEnforced || memory <= Bytes) return;
        throw new InputException(
            $"Memory is {ByteSize.Format(memory)}, but .NET lets this process's heap take only "
            + $"{ByteSize.Format(Bytes)}: 75% of a container's limit, unless DOTNET_GCHeapHardLimit says otherwise. "
            + $"Lower --memory to about {Bytes / 4 * 3 >> 20}MB, or raise the limit.");
    }
}
