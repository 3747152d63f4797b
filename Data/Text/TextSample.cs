using OrleansVif.Data.Cells;

namespace OrleansVif.Data.Text;

/// <summary>A record that is not blank, and the line on which it starts.</summary>
internal sealed record TextRecord(long Line, string[] Fields);

/// <summary>The first records of some text, split in the way that suits them best.</summary>
internal sealed class TextSample
{
    /// <summary>The fewest lines that detection wants to see.</summary>
    public const int Lines = 6;

    private const int MostRecords = 300, MostCells = 30_000;

    private TextSample(TextChunk start, char delimiter, bool isAligned)
    {
        Delimiter = delimiter;
        IsAligned = isAligned;
        using var reader = start.Records(delimiter);
        long line = start.FirstLine;
        int cells = 0;
        while (!IsEnough(Records.Count - Comments, cells) && reader.MoveNext())
        {
            var row = reader.Current;
            string[] fields = new string[row.ColCount];
            for (int j = 0; j < fields.Length; j++) fields[j] = row[j].Span.Trim().ToString();
            bool isComment = Comments == Records.Count && StartsComment(fields[0]);
            if (isComment) Comments++;
            if (fields.Any(field => field.Length > 0)) Records.Add(new TextRecord(line, fields));
            line = start.LineAfter(row);
            if (!isComment) cells += fields.Length;
        }

        if (Comments == Records.Count) Comments = 0;
        if (Records.Count == 0) return;

        // The larger width wins a tie.
        var widths = Records.Skip(Comments).CountBy(record => record.Fields.Length);
        (Width, int count) = widths.MaxBy(width => (width.Value, width.Key));
        Agreement = (double)count / (Records.Count - Comments);
    }

    public char Delimiter { get; }

    /// <summary>Whether a run of spaces and tabs separates fields.</summary>
    public bool IsAligned { get; }

    public List<TextRecord> Records { get; } = [];

    /// <summary>How many records at the start begin with #.</summary>
    public int Comments { get; }

    /// <summary>The number of fields that most records have.</summary>
    public int Width { get; }

    private double Agreement { get; }

    /// <summary>
    /// Splits by the given delimiter, or else by that under which most records have one width. A comma loses ties,
    /// since it may be the decimal mark.
    /// </summary>
    public static TextSample Of(TextChunk start, char? delimiter)
    {
        if (delimiter is char given) return given == ' ' ? Spaced(start) : new TextSample(start, given, false);
        var best = "\t;|,"
            .Where(mark => start.Text.Contains((byte)mark))
            .Select(mark => new TextSample(start, mark, isAligned: false))
            .Where(sample => sample.Width > 1)
            .MaxBy(sample => sample.Agreement);
        if (best is { Agreement: 1 }) return best;

        var spaced = Spaced(start);
        if (best is null)
            return spaced is { Width: > 1, Agreement: > 0.6 } ? spaced : new TextSample(start, ',', false);

        // Columns that are aligned with tabs, or that have decimal commas.
        bool isBetter = spaced.Width > 1 && spaced.Agreement > best.Agreement && spaced.EndsInNumbers();
        return isBetter && (best.Delimiter is '\t' or ',') ? spaced : best;
    }

    /// <summary>Two spaces in a row are an empty field only if the widths bear that out.</summary>
    private static TextSample Spaced(TextChunk start)
    {
        var single = new TextSample(start, ' ', isAligned: false);
        using var squeezed = start.From(0);
        squeezed.Squeeze();
        var aligned = new TextSample(squeezed, ' ', isAligned: true);
        bool isBetter = aligned.Agreement > single.Agreement
            || (aligned.Agreement == single.Agreement && aligned.Width != single.Width);
        return isBetter ? aligned : single;
    }

    /// <summary>#1 and #N/A are values.</summary>
    public static bool StartsComment(string field) =>
        field is ['#'] or ['#', not (>= '0' and <= '9'), ..] && !MissingMarks.IsMissingAmongNumbers(field);

    private static bool IsEnough(int records, int cells) =>
        records >= Lines && (records >= MostRecords || cells >= MostCells);

    private bool EndsInNumbers()
    {
        string[] last = Records.FindLast(record => record.Fields.Length == Width)!.Fields;
        return 2 * last.Count(field => NumberFormat.Resembles(field) && char.IsAsciiDigit(field[^1])) > last.Length;
    }
}
