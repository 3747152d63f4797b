using OrleansVif.Columns;
using OrleansVif.Data.Cells;

namespace OrleansVif.Data.Text;

/// <summary>The layout of a text file, as found in its first records.</summary>
/// <param name="Delimiter">The character between fields.</param>
/// <param name="HeaderLine">The line on which the header starts, from 1, or 0 if there is none.</param>
/// <param name="Header">A name for every field. That of an unnamed field is empty.</param>
/// <param name="Numbers">How numbers are written.</param>
internal sealed record TextLayout(char Delimiter, long HeaderLine, string[] Header, NumberFormat Numbers)
{
    private const int SampleCells = 30_000;

    /// <summary>Whether a run of spaces and tabs separates fields.</summary>
    public bool IsAligned { get; init; }

    /// <summary>The line on which the last record above the data starts.</summary>
    public long LastHeadLine { get; init; }

    /// <summary>Whether the first column holds numbers, so that a word there starts no row.</summary>
    public bool StartsWithNumbers { get; init; }

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <param name="start">The first chunk of the text.</param>
    /// <param name="text">What is known of the text.</param>
    /// <param name="context">How to read.</param>
    public static TextLayout Detect(TextChunk? start, DelimitedText text, ReadContext context)
    {
        if (start is null || start.IsWhiteSpace()) throw Empty(start, context);

        char? declared = DeclaredDelimiter(start.Text);
        using var rest = declared is null ? null : start.WithoutFirstLine();
        var sample = TextSample.Of(rest ?? start, text.Delimiter ?? declared);
        if (sample.Records.Count == 0) throw Empty(start, context);

        var head = new HeaderSearch(sample, text, context);
        string[] header = Array.ConvertAll(head.Names, Spelling.Composed);
        var body = head.Body;
        var numbers = text.Numbers ?? (context.Options.DecimalMark is null
            ? NumberFormat.Detect(body.SelectMany(row => row.Fields).Take(SampleCells))
            : NumberFormat.Given(context.Options));

        // Semicolons come from places that write 1.234 for a thousand and more.
        if (sample.Delimiter == ';' && !numbers.IsCertain && !text.IsToBeTransposed)
            RefuseAmbiguousNumbers(header, body, context);
        return new TextLayout(sample.Delimiter, head.Line, header, numbers)
        {
            IsAligned = sample.IsAligned,
            LastHeadLine = Math.Max(head.LastLine, declared is null ? 0 : start.FirstLine),
            StartsWithNumbers = HeaderSearch.HoldsNumbers(body, 0),
            Warnings = head.Warnings,
        };
    }

    /// <summary>The name of a field, made up if it has none.</summary>
    public static string NameOf(string header, int field) => header.Length > 0 ? header : $"column {field + 1}";

    private static InputException Empty(TextChunk? start, ReadContext context) => context.Error(
        start is { IsLast: false }
            ? $"its first {Wording.Number(start.Lines)} lines are blank, which is the limit. "
                + "Remove them, or give --skip."
            : "the file is empty. It needs a header and rows of data.");

    /// <summary>Excel reads and writes a first line such as "sep=;".</summary>
    private static char? DeclaredDelimiter(ReadOnlySpan<byte> text) =>
        text.StartsWith("sep="u8) && text[4..] is [var mark, (byte)'\r' or (byte)'\n', ..] && ",;\t|"u8.Contains(mark)
            ? (char)mark
            : null;

    private static void RefuseAmbiguousNumbers(string[] header, List<TextRecord> body, ReadContext context)
    {
        var options = context.Options;
        foreach (var (line, fields) in body)
        {
            for (int j = 0; j < Math.Min(fields.Length, header.Length); j++)
            {
                if (!NumberFormat.IsAmbiguous(fields[j])) continue;
                string name = NameOf(header[j], j);
                if (options.Exclude.Contains(name) || options.Categorical.Contains(name)) continue;
                throw context.Error(
                    line,
                    name,
                    $"{Wording.Quote(fields[j])} could have a decimal mark or grouped thousands. "
                    + "Say --decimal point or --decimal comma.");
            }
        }
    }
}
