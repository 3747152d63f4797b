using System.Numerics;

namespace OrleansVif.Data.Cells;

/// <summary>
/// What it takes to find the double nearest to whole × 10^power, by the first step of Eisel and Lemire's method. The
/// upper half of the product with a power's first bits falls short of the truth by less than two of its last places.
/// So it rounds as the truth does, unless it is that near to halfway between two doubles.
/// </summary>
internal static class PowersOfTen
{
    /// <summary>With these powers, no number of up to 19 digits is subnormal or infinite.</summary>
    public const int Least = -300, Most = 280;

    /// <summary>The bits of a 63-bit product that a double has no room for, and their value at a tie.</summary>
    public const int SpareBits = 10, Halfway = 1 << (SpareBits - 1);

    /// <summary>The binary logarithm of ten, times 2¹⁶.</summary>
    public const int Log2Of10 = 217_706;

    /// <summary>A double's bias, and the place of a product's leading bit.</summary>
    public const int Bias = 1023 + 62;

    /// <summary>The first 64 bits of 10 to the power <see cref="Most"/> − index, rounded down.</summary>
    public static readonly ulong[] Descending = List();

    private static ulong[] List()
    {
        ulong[] powers = new ulong[Most - Least + 1];
        var power = BigInteger.One;
        for (int n = 0; n <= -Least; n++, power *= 10)
        {
            int length = (int)power.GetBitLength();
            if (n > 0) powers[Most + n] = (ulong)((BigInteger.One << (length + 63)) / power);
            if (n <= Most) powers[Most - n] = (ulong)((power << 64) >> length);
        }

        return powers;
    }
}
