using System.IO.Hashing;
using System.Runtime.InteropServices;

namespace OrleansVif.Data.Cells;

/// <summary>Reads identifiers as numbers, so that there can be any number of them and none is stored.</summary>
internal static class Identifier
{
    /// <summary>
    /// A whole number below 2⁵² that depends on the text alone. Among a million identifiers, two share one with a
    /// chance of 1 in 9,000.
    /// </summary>
    public static double Of(ReadOnlySpan<char> text) => XxHash3.HashToUInt64(MemoryMarshal.AsBytes(text)) >> 12;
}
