using OrleansVif.Running;

namespace OrleansVif.Grains;

/// <summary>
/// Why something failed. It travels as a value, so that every exception from a grain call means "try again".
/// </summary>
/// <param name="Message">The cause and, where there is one, the remedy.</param>
/// <param name="IsBadInput">Whether the data or the options are at fault.</param>
[GenerateSerializer, Immutable, Alias("OrleansVif.Failure")]
public sealed record Failure([property: Id(0)] string Message, [property: Id(1)] bool IsBadInput)
{
    internal static Failure Of(Exception exception)
    {
        string message = exception is OutOfMemoryException ? MemoryEstimate.Exhausted : exception.Message;
        return new Failure(message, IsBadInput: exception is InputException);
    }

    internal Exception ToException() => IsBadInput ? new InputException(Message) : new JobException(Message);
}
