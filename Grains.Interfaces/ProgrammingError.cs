using System.Diagnostics;
using System.Text.Json;

namespace OrleansVif.Grains;

/// <summary>Tells a fault of the code, which no waiting mends, from one of the network, a silo or a store.</summary>
internal static class ProgrammingError
{
    public static bool Is(Exception exception) => exception switch
    {
        // This is what a silo's services throw while it shuts down.
        ObjectDisposedException => false,
        AggregateException many => many.InnerExceptions.Any(Is),
        NullReferenceException or InvalidCastException or InvalidOperationException or ArgumentException => true,
        IndexOutOfRangeException or KeyNotFoundException or ArithmeticException or FormatException => true,
        NotImplementedException or NotSupportedException or UnreachableException or JsonException => true,
        TypeInitializationException or MemberAccessException or ArrayTypeMismatchException => true,
        _ => false,
    };

    /// <summary>Whether a job or a call was given up for such a fault.</summary>
    public static bool Caused(JobException failure) => failure.InnerException is { } cause && Is(cause);

    /// <summary>What to tell the user, or null for any other fault.</summary>
    public static string? Explain(Exception exception)
    {
        if (!Is(exception)) return null;
        return $"A call to a silo keeps failing with {exception.GetType().Name}: "
            + $"{exception.Message.ReplaceLineEndings(" ")} This is a fault in orleans-vif. "
            + "Please report it, with the silos' logs and the output of --verbose.";
    }
}
