using System.Globalization;
using OrleansVif.Data.Output;

namespace OrleansVif.Client.Printing;

/// <summary>A table as rows of text. Unlike a drawn table it is never wrapped or cut, so it can be searched and pasted.</summary>
/// <param name="Header">The headings.</param>
/// <param name="Rows">The cells.</param>
/// <param name="TextColumns">How many of the first columns hold text. The others hold numbers, and align right.</param>
internal sealed record Grid(string[] Header, IEnumerable<string[]> Rows, int TextColumns = 1)
{
    /// <summary>A number to five significant digits.</summary>
    public static string Figure(double? value) => value?.ToString(Math.Abs(value.Value) is >= 1e4 and < 1e10 ? "0" : "g5", CultureInfo.InvariantCulture) ?? "-";

    public static string Fixed(double? value, int decimals) =>
        Math.Abs(value ?? 0) >= 1e6 ? Figure(value) : value?.ToString($"F{decimals}", CultureInfo.InvariantCulture) ?? "-";

    public void Print(Terminal terminal)
    {
        string[][] lines = [Header, .. Rows.Select(row => Array.ConvertAll(row, SafeText.Printable))];
        int[] widths = [.. Header.Select((_, j) => lines.Max(line => line[j].Length))];
        foreach (string[] line in lines)
            terminal.Line(string.Join("  ", line.Select((cell, j) => j < TextColumns ? cell.PadRight(widths[j]) : cell.PadLeft(widths[j]))).TrimEnd());
    }
}
