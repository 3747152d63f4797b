using OrleansVif.Data.Cells;

namespace OrleansVif.Data.Text;

/// <summary>The layout of a text file, as found in its first records.</summary>
/// <param name="Delimiter">The character between fields.</param>
/// <param name="HeaderLine">The line on which the header starts, from 1.</param>
/// <param name="Header">A name for every field. That of an unnamed field is empty.</param>
/// <param name="Numbers">How numbers are written.</param>
/// <param name="TitleLines">How many lines of text above the header are passed over.</param>
internal sealed record TextLayout(char Delimiter, long HeaderLine, string[] Header, NumberFormat Numbers, int TitleLines)
{
    /// <summary>The fewest lines that detection wants to see.</summary>
    public const int SampleLines = 6;

    private const int SampleRecords = 300;
    private const int SampleCells = 30_000;

    public static TextLayout Detect(TextChunk? start, ReadContext context)
    {
        if (start is null || start.Text.IsWhiteSpace()) throw context.Error("the file is empty. It needs a header and rows of data.");

        // Excel reads and writes a first line such as "sep=;".
        char? declared = start.Text is ['s', 'e', 'p', '=', ',' or ';' or '\t' or '|', '\r' or '\n', ..] ? start.Text[4] : null;
        var (delimiter, records, width) = (context.Options.Delimiter ?? declared) is char given ? Split(start, given) : BestSplit(start);
        if (declared is not null && records.Count > 0) records.RemoveAt(0);
        if (records.Count == 0) throw context.Error("the file is empty. It needs a header and rows of data.");

        int at = context.Options.SkipLines is null ? Math.Max(records.FindIndex(record => CouldBeHeader(record.Fields, width)), 0) : 0;

        // A title with a delimiter in it can be one field short, as R's header is. The real header then follows, with no figures.
        if (context.Options.SkipLines is null && at + 2 < records.Count && records[at].Fields.Length < width
            && !records[at + 1].Fields.Any(NumberFormat.Resembles) && records[at + 2].Fields.Any(NumberFormat.Resembles))
        {
            at++;
        }

        var (line, header) = records[at];
        string[][] rows = [.. records.Skip(at + 1).Select(record => record.Fields)];

        // R's write.table gives its row names no field in the header.
        if (rows.Length > 1 && rows.All(row => row.Length == header.Length + 1) && rows.Any(row => row[^1].Length > 0)
            && rows.DistinctBy(row => row[0]).Count() == rows.Length)
        {
            header = ["", .. header];
        }

        var numbers = context.Options.DecimalMark is not null ? NumberFormat.Given(context.Options) : NumberFormat.Detect(rows.SelectMany(row => row).Take(SampleCells));

        // Semicolons come from places that write 1.234 for a thousand and more.
        foreach (var (row, fields) in delimiter == ';' && !numbers.IsCertain ? records.Skip(at + 1) : [])
        {
            int field = Enumerable.Range(0, Math.Min(fields.Length, header.Length)).FirstOrDefault(
                j => NumberFormat.IsAmbiguous(fields[j]) && !context.Options.Exclude.Contains(header[j]) && !context.Options.Categorical.Contains(header[j]), -1);
            if (field >= 0) throw context.Error(row, header[field], $"{Wording.Quote(fields[field])} could have a decimal mark or grouped thousands. Say --decimal point or --decimal comma.");
        }

        return new TextLayout(delimiter, line, header, numbers, at);
    }

    /// <summary>The delimiter under which most records have one width. A comma loses ties, since it may be the decimal mark.</summary>
    private static Sample BestSplit(TextChunk start)
    {
        var best = "\t;|,".Where(delimiter => start.Text.Contains(delimiter)).Select(delimiter => Split(start, delimiter))
            .Where(sample => sample.Width > 1).MaxBy(sample => sample.Agreement);
        return best ?? (Split(start, ' ') is { Width: > 1, Agreement: > 0.6 } spaced ? spaced : Split(start, ','));
    }

    private static Sample Split(TextChunk start, char delimiter)
    {
        List<Record> records = [];
        using var reader = start.Records(delimiter);
        long line = start.FirstLine;
        for (int cells = 0; (records.Count < SampleLines || (records.Count < SampleRecords && cells < SampleCells)) && reader.MoveNext();)
        {
            var row = reader.Current;
            string[] fields = new string[row.ColCount];
            for (int j = 0; j < fields.Length; j++) fields[j] = row[j].Span.Trim().ToString();
            if (fields.Any(field => field.Length > 0)) records.Add(new Record(line, fields));
            line = start.LineAfter(row);
            cells += fields.Length;
        }

        return new Sample(delimiter, records, records.Count == 0 ? 0 : records.CountBy(record => record.Fields.Length).MaxBy(width => (width.Value, width.Key)).Key);
    }

    /// <summary>A title has few fields, or is padded with empty ones. A header names most of the columns.</summary>
    private static bool CouldBeHeader(string[] fields, int width) =>
        fields.Length >= width - 1 && fields.Count(field => field.Length > 0) >= Math.Min(Math.Max(2, width / 2), width);

    private sealed record Record(long Line, string[] Fields);

    private sealed record Sample(char Delimiter, List<Record> Records, int Width)
    {
        public double Agreement => (double)Records.Count(record => record.Fields.Length == Width) / Records.Count;
    }
}
