namespace OrleansVif.Grains;

/// <summary>A job has no result, or its cluster cannot be reached, for a reason other than bad input.</summary>
/// <param name="message">The cause and the remedy, in words for the user.</param>
/// <param name="innerException">The failure behind it, if any.</param>
public sealed class JobException(string message, Exception? innerException = null) : Exception(message, innerException);
