namespace OrleansVif.Grains.Storage;

/// <summary>A failed write to the store of jobs and reminders, in a form that can travel to any caller.</summary>
internal static class StoreFault
{
    /// <summary>
    /// The store's own exception types may be unknown to the caller, which could then not even read the error. Its
    /// words are kept, since they tell a client whether waiting can help.
    /// </summary>
    public static IOException Of(Exception fault) =>
        new($"The job store did not take a write: {fault.GetBaseException().Message}");
}
