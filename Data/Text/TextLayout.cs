using OrleansVif.Data.Cells;

namespace OrleansVif.Data.Text;

/// <summary>The layout of a text file, as found in its first records.</summary>
/// <param name="Delimiter">The character between fields.</param>
/// <param name="HeaderLine">The line on which the header starts, from 1.</param>
/// <param name="Header">A name for every field. That of an unnamed field is empty.</param>
/// <param name="Numbers">How numbers are written.</param>
/// <param name="TitleLines">How many lines of text above the header are passed over.</param>
internal sealed record TextLayout(
    char Delimiter, long HeaderLine, string[] Header, NumberFormat Numbers, int TitleLines)
{
    /// <summary>The fewest lines that detection wants to see.</summary>
    public const int SampleLines = 6;

    private const int SampleRecords = 300;
    private const int SampleCells = 30_000;

    /// <param name="start">The first chunk of the text.</param>
    /// <param name="delimiter">The character between fields, or null to detect it.</param>
    /// <param name="context">How to read.</param>
    public static TextLayout Detect(TextChunk? start, char? delimiter, ReadContext context)
    {
        if (start is null || start.Text.IsWhiteSpace()) throw Empty(context);

        char? declared = DeclaredDelimiter(start.Text);
        var sample = (delimiter ?? declared) is char given ? Split(start, given) : BestSplit(start);
        var records = sample.Records;
        if (declared is not null && records.Count > 0) records.RemoveAt(0);
        if (records.Count == 0) throw Empty(context);

        int titleLines = context.Options.SkipLines is null ? FindHeader(records, sample.Width) : 0;
        var (headerLine, header) = records[titleLines];
        var body = records[(titleLines + 1)..];
        string[][] rows = [.. body.Select(record => record.Fields)];
        if (HasRowNames(header, rows)) header = ["", .. header];

        var numbers = context.Options.DecimalMark is null
            ? NumberFormat.Detect(rows.SelectMany(row => row).Take(SampleCells))
            : NumberFormat.Given(context.Options);

        // Semicolons come from places that write 1.234 for a thousand and more.
        if (sample.Delimiter == ';' && !numbers.IsCertain) RefuseAmbiguousNumbers(header, body, context);
        return new TextLayout(sample.Delimiter, headerLine, header, numbers, titleLines);
    }

    private static InputException Empty(ReadContext context) =>
        context.Error("the file is empty. It needs a header and rows of data.");

    /// <summary>Excel reads and writes a first line such as "sep=;".</summary>
    private static char? DeclaredDelimiter(ReadOnlySpan<char> text) =>
        text is ['s', 'e', 'p', '=', ',' or ';' or '\t' or '|', '\r' or '\n', ..] ? text[4] : null;

    /// <summary>The index of the record that is the header.</summary>
    private static int FindHeader(List<Record> records, int width)
    {
        int at = Math.Max(records.FindIndex(record => CouldBeHeader(record.Fields, width)), 0);

        // A title with a delimiter in it can be one field short, as R's header is. The real header then follows, with
        // no figures.
        bool isTitle = at + 2 < records.Count
            && records[at].Fields.Length < width
            && !records[at + 1].Fields.Any(NumberFormat.Resembles)
            && records[at + 2].Fields.Any(NumberFormat.Resembles);
        return isTitle ? at + 1 : at;
    }

    /// <summary>A title has few fields, or is padded with empty ones. A header names most of the columns.</summary>
    private static bool CouldBeHeader(string[] fields, int width)
    {
        int fewestNames = Math.Min(Math.Max(2, width / 2), width);
        return fields.Length >= width - 1 && fields.Count(field => field.Length > 0) >= fewestNames;
    }

    /// <summary>R's write.table gives its row names no field in the header.</summary>
    private static bool HasRowNames(string[] header, string[][] rows) =>
        rows.Length > 1
        && rows.All(row => row.Length == header.Length + 1)
        && rows.Any(row => row[^1].Length > 0)
        && rows.DistinctBy(row => row[0]).Count() == rows.Length;

    private static void RefuseAmbiguousNumbers(string[] header, List<Record> body, ReadContext context)
    {
        var options = context.Options;
        foreach (var (line, fields) in body)
        {
            for (int j = 0; j < Math.Min(fields.Length, header.Length); j++)
            {
                if (!NumberFormat.IsAmbiguous(fields[j])) continue;
                if (options.Exclude.Contains(header[j]) || options.Categorical.Contains(header[j])) continue;
                throw context.Error(
                    line,
                    header[j],
                    $"{Wording.Quote(fields[j])} could have a decimal mark or grouped thousands. "
                    + "Say --decimal point or --decimal comma.");
            }
        }
    }

    /// <summary>
    /// The delimiter under which most records have one width. A comma loses ties, since it may be the decimal mark.
    /// </summary>
    private static Sample BestSplit(TextChunk start)
    {
        var best = "\t;|,"
            .Where(delimiter => start.Text.Contains(delimiter))
            .Select(delimiter => Split(start, delimiter))
            .Where(sample => sample.Width > 1)
            .MaxBy(sample => sample.Agreement);
        if (best is not null) return best;

        var spaced = Split(start, ' ');
        return spaced is { Width: > 1, Agreement: > 0.6 } ? spaced : Split(start, ',');
    }

    private static Sample Split(TextChunk start, char delimiter)
    {
        List<Record> records = [];
        using var reader = start.Records(delimiter);
        long line = start.FirstLine;
        int cells = 0;
        while (!IsEnough(records.Count, cells) && reader.MoveNext())
        {
            var row = reader.Current;
            string[] fields = new string[row.ColCount];
            for (int j = 0; j < fields.Length; j++) fields[j] = row[j].Span.Trim().ToString();
            if (fields.Any(field => field.Length > 0)) records.Add(new Record(line, fields));
            line = start.LineAfter(row);
            cells += fields.Length;
        }

        return new Sample(delimiter, records, UsualWidth(records));
    }

    private static bool IsEnough(int records, int cells) =>
        records >= SampleLines && (records >= SampleRecords || cells >= SampleCells);

    /// <summary>The number of fields that most records have. The larger wins a tie.</summary>
    private static int UsualWidth(List<Record> records)
    {
        if (records.Count == 0) return 0;
        var recordsByWidth = records.CountBy(record => record.Fields.Length);
        return recordsByWidth.MaxBy(width => (width.Value, width.Key)).Key;
    }

    private sealed record Record(long Line, string[] Fields);

    private sealed record Sample(char Delimiter, List<Record> Records, int Width)
    {
        public double Agreement => (double)Records.Count(record => record.Fields.Length == Width) / Records.Count;
    }
}
