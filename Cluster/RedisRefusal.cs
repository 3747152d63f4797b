namespace OrleansVif.Cluster;

/// <summary>Puts into words why a Redis that is up takes no writes, where that does not pass by itself.</summary>
internal static class RedisRefusal
{
    /// <summary>
    /// The cause and the remedy, or null for any other fault. Orleans' providers keep only the text of Redis's error.
    /// </summary>
    public static string? Explain(Exception fault)
    {
        string text = fault.GetBaseException().Message;
        if (text.Contains("OOM command not allowed", StringComparison.Ordinal))
        {
            return "Redis is full: it has reached its maxmemory, and takes no writes. "
                + "Raise maxmemory, or delete finished jobs and shorten Retention.";
        }

        if (text.Contains("MISCONF", StringComparison.Ordinal))
            return "Redis cannot save to its disk, and takes no writes. Free or mend that disk. Its log has the cause.";
        if (text.Contains("NOPERM", StringComparison.Ordinal))
            return "Redis denies its user a command or a key. Allow it the keys that start with the cluster's name.";
        return null;
    }
}
