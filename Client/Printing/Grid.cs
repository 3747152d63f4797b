using System.Globalization;
using OrleansVif.Data.Output;

namespace OrleansVif.Client.Printing;

/// <summary>
/// A table as rows of text. Unlike a drawn table it is never wrapped or cut, so it can be searched and pasted.
/// </summary>
/// <param name="Header">The headings.</param>
/// <param name="Rows">The cells.</param>
/// <param name="TextColumns">How many of the first columns hold text. The rest hold numbers, and align right.</param>
internal sealed record Grid(string[] Header, IEnumerable<string[]> Rows, int TextColumns = 1)
{
    /// <summary>A number to five significant digits.</summary>
    public static string Figure(double? value)
    {
        if (value is not double number) return "-";
        string format = Math.Abs(number) is >= 1e4 and < 1e10 ? "0" : "g5";
        return number.ToString(format, CultureInfo.InvariantCulture);
    }

    public static string Fixed(double? value, int decimals)
    {
        if (value is not double number) return "-";
        if (Math.Abs(number) >= 1e6) return Figure(number);
        return number.ToString($"F{decimals}", CultureInfo.InvariantCulture);
    }

    public void Print(Terminal terminal)
    {
        string[][] lines = [Header, .. Rows.Select(row => Array.ConvertAll(row, SafeText.Printable))];
        int[] widths = [.. Header.Select((_, j) => lines.Max(line => line[j].Length))];
        foreach (string[] line in lines) terminal.Line(string.Join("  ", line.Select(Pad)).TrimEnd());

        string Pad(string cell, int j) => j < TextColumns ? cell.PadRight(widths[j]) : cell.PadLeft(widths[j]);
    }
}
