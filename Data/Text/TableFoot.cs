using System.Text.RegularExpressions;
using nietras.SeparatedValues;
using OrleansVif.Data.Cells;

namespace OrleansVif.Data.Text;

/// <summary>The notes below a table, after which no row follows.</summary>
/// <param name="Line">The line on which they start.</param>
/// <param name="Text">Their first words.</param>
internal sealed partial record TableFoot(long Line, string Text)
{
    /// <summary>The most characters of notes. The last chunk of a text has at least so many.</summary>
    public const int LongestText = 1 << 14;

    public string Warning =>
        $"Passed over row {Line} and what follows it, as notes or totals below the table: {Wording.Quote(Text)}.";

    /// <summary>The notes in the last chunk of a text, or null if it has none.</summary>
    public static TableFoot? Find(TextChunk chunk, TextLayout layout)
    {
        var before = chunk.Text[..TextChunk.StartOfLast(LongestText, chunk.Text, chunk.Encoding)];
        using var last = chunk.From(TextChunker.EndOfLastRecord(before, before.Count((byte)'"'), isLast: false));
        using var reader = last.Records(layout.Delimiter);
        TableFoot? foot = null;
        bool isSetOff = false;
        for (long next = last.FirstLine; reader.MoveNext();)
        {
            var row = reader.Current;
            long line = next;
            next = last.LineAfter(row);
            if (line <= layout.LastHeadLine) continue;
            if (RowScanner.IsBlank(row, 0))
            {
                isSetOff = true;
            }
            else if (IsNote(row, layout, isSetOff))
            {
                foot ??= new TableFoot(line, layout.Delimiter == ' ' ? row.Span.ToString() : FirstText(row));
                isSetOff = true;
            }
            else
            {
                (foot, isSetOff) = (null, false);
            }
        }

        return foot;
    }

    private static string FirstText(SepReader.Row row)
    {
        int first = 0;
        while (row[first].Span.IsWhiteSpace()) first++;
        return row[first].Span.Trim().ToString();
    }

    /// <summary>A row that is cut short, or whose other cells are missing, must not pass for a note.</summary>
    private static bool IsNote(SepReader.Row row, TextLayout layout, bool isSetOff)
    {
        int width = layout.Header.Length;
        var start = row[0].Span.Trim();
        bool isWhole = row.ColCount >= width && RowScanner.IsBlank(row, width);
        bool isAlone = RowScanner.IsBlank(row, 1);
        bool isOutOfPlace = layout.StartsWithNumbers && !start.IsEmpty && char.IsLetter(start[0]);
        if (start.IsEmpty || (isWhole && !isAlone && !isOutOfPlace)) return false;
        if (width == 1 && !isOutOfPlace) return false;

        string first = start.ToString();
        if (isOutOfPlace && WordKinds.IsSummary(first)) return true;
        if (Label().IsMatch(layout.Delimiter == ' ' ? row.Span : first)) return true;
        if (!isAlone && (isWhole || MostlyFigures(row))) return false;

        bool hasSpace = first.Contains(' ') || (layout.Delimiter == ' ' && !isAlone);
        bool isProse = hasSpace && first.Any(char.IsLetter);
        return isProse && (isSetOff || layout.StartsWithNumbers || row.ColCount == 1);
    }

    private static bool MostlyFigures(SepReader.Row row)
    {
        int figures = 0;
        for (int j = 0; j < row.ColCount; j++) figures += NumberFormat.Resembles(row[j].Span.Trim().ToString()) ? 1 : 0;
        return 2 * figures >= row.ColCount;
    }

    [GeneratedRegex(
        @"^([*†‡©]+ ?\w|\(?[0-9]+ rows?\b|(notes?|sources?|legend|key|quelle|anmerkung(en)?|fuente|nota|remarque) ?:)",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Label();
}
