namespace OrleansVif;

/// <summary>The data or the options cannot be used. The message names the cause and the remedy.</summary>
public sealed class InputException : Exception
{
    /// <summary>Creates the exception.</summary>
    /// <param name="message">The cause and the remedy, in words for the user.</param>
    /// <param name="innerException">The failure behind it, if any.</param>
    public InputException(string message, Exception? innerException = null)
        : base(message, innerException)
    {
    }

    internal static void Require(bool condition, string message)
    {
        if (!condition) throw new InputException(message);
    }
}
