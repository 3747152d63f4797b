using System.Globalization;

namespace OrleansVif;

/// <summary>Amounts of memory as people write them. The units are powers of 1024.</summary>
internal static class ByteSize
{
    public const string Examples = "such as 512MB or 4GB";

    public static bool TryParse(string text, out long bytes)
    {
        var rest = text.AsSpan().Trim().TrimEnd("bB").TrimEnd("iI");
        int power = rest.IsEmpty ? 0 : "KMGT".IndexOf(char.ToUpperInvariant(rest[^1])) + 1;
        var digits = power > 0 ? rest[..^1] : rest;
        bool isNumber = double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double amount);
        amount = Math.ScaleB(amount, 10 * power);
        bytes = (long)amount;
        return isNumber && amount is >= 1 and < long.MaxValue / 4;
    }

    public static string Format(long bytes) =>
        (bytes / (double)(1 << 20)).ToString("#,0.# MB", CultureInfo.InvariantCulture);
}
