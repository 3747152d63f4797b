using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;
using nietras.SeparatedValues;
using OrleansVif.Data.Cells;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Text;

/// <summary>Parsed rows, stored by row.</summary>
/// <param name="Cells">The cells of the wanted fields. The array is on loan until the next batch.</param>
/// <param name="Lines">For each row, its line in the file.</param>
internal sealed record RowBatch(double[] Cells, List<long> Lines);

/// <summary>One pass over delimited text: its header, then its rows in order, parsed on several threads.</summary>
internal sealed class TextRows : IDisposable
{
    /// <summary>About the text and the cells of one chunk.</summary>
    private const int BytesPerChunk = 6 << 20;

    private const int MostChunks = 128;

    private readonly ArrayPool<double> _cells = NewPool<double>();
    private readonly DelimitedText _text;
    private readonly ReadContext _context;
    private readonly TextChunker _chunker;
    private readonly StreamReader _reader;
    private readonly TextChunk? _first;

    private TextRows(DelimitedText text, Encoding encoding, ReadContext context)
    {
        _text = text;
        _context = context;
        var bytes = text.File.Rewind();
        _reader = new StreamReader(
            bytes, encoding, detectEncodingFromByteOrderMarks: false, bufferSize: 1 << 16, leaveOpen: true);
        _chunker = new TextChunker(_reader, context);
        _first = _chunker.Next(TextLayout.SampleLines);
        Layout = TextLayout.Detect(_first, text.Delimiter, context);
        EstimatedRows = text.Rows ?? (long)(TextChunk.CountLines(_first!.Text) / text.File.Position);
        Names = [.. Layout.Header.Select((name, j) => name.Length > 0 ? name : $"column {j + 1}")];
        FileSource.CheckNames(Names, context);
    }

    public TextLayout Layout { get; }

    /// <summary>The header, with a name made up for each unnamed field.</summary>
    public string[] Names { get; }

    public long EstimatedRows { get; }

    /// <summary>Whether a row that has all its fields, each of them empty, counts as a row.</summary>
    public bool KeepsEmptyRows { get; set; }

    public List<string> Warnings { get; } = [];

    /// <summary>Makes a pass. If text of unknown encoding is not UTF-8, the pass starts over in Windows-1252.</summary>
    public static T Read<T>(DelimitedText text, ReadContext context, Func<TextRows, T> pass)
    {
        const string NotUtf8 =
            "The file is not UTF-8, so it was read as Windows-1252. If names look wrong, give --encoding.";
        try
        {
            try
            {
                return Pass(text.Encoding ?? TextDecoding.Named("utf-8"), []);
            }
            catch (DecoderFallbackException) when (text.Encoding is null)
            {
                TextDecoding.RefuseDamagedUtf8(text.File.Rewind(), context);
                return Pass(TextDecoding.Windows1252, [NotUtf8]);
            }
        }
        catch (DecoderFallbackException e)
        {
            throw context.Error(
                "the file holds bytes that its encoding does not allow. "
                + "Name the right one with --encoding, or save it as UTF-8.",
                e);
        }

        T Pass(Encoding encoding, string[] warnings)
        {
            using var rows = new TextRows(text, encoding, context);
            rows.Warnings.AddRange(text.Warnings);
            rows.Warnings.AddRange(warnings);
            rows.WarnAboutHeader();
            return pass(rows);
        }
    }

    /// <summary>Buffers that go with the pass. The shared pool would keep them from the job that follows.</summary>
    public static ArrayPool<T> NewPool<T>() => ArrayPool<T>.Create(maxArrayLength: 1 << 24, MostChunks);

    /// <summary>Parses some fields of every row that is not blank.</summary>
    public IEnumerable<RowBatch> Parse(int[] fields, CellParser[] parsers)
    {
        Queue<Task<RowBatch>> pending = [];
        long affordable = Math.Clamp(_context.Budget.Bytes / 2 / BytesPerChunk, 2, MostChunks - 3);
        long ahead = Math.Min(affordable, 2 * _context.Pool.Threads);
        var next = _first;
        while (next is not null || pending.Count > 0)
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            if (next is { } chunk && pending.Count <= ahead)
            {
                pending.Enqueue(_context.Pool.Run(() => Parse(chunk, fields, parsers)));
                next = NextChunk(pending);
                _context.Progress?.Invoke(_text.File.Position);
                continue;
            }

            var batch = pending.Dequeue().GetAwaiter().GetResult();
            yield return batch;
            _cells.Return(batch.Cells);
        }
    }

    public string Describe()
    {
        string header = $"header in row {Layout.HeaderLine}";
        if (_text.ConvertedFrom is { } original) return $"{original}, {header}";
        string encoding = _reader.CurrentEncoding.WebName;
        string delimiter = Layout.Delimiter == '\t' ? "tab" : $"'{Layout.Delimiter}'";
        return $"text in {encoding}, delimiter {delimiter}, decimal mark '{Layout.Numbers.Mark}', {header}";
    }

    public void Dispose() => _reader.Dispose();

    private static bool IsBlank(SepReader.Row row, int from)
    {
        for (int j = from; j < row.ColCount; j++)
        {
            if (!row[j].Span.IsWhiteSpace()) return false;
        }

        return true;
    }

    private void WarnAboutHeader()
    {
        if (Layout.TitleLines > 0)
        {
            Warnings.Add(
                $"Took row {Layout.HeaderLine} as the header, and passed over the text above it. "
                + "--skip names another row.");
        }

        if (Array.TrueForAll(Names, NumberFormat.Resembles))
        {
            Warnings.Add(
                $"Row {Layout.HeaderLine} was taken as the header, but it holds only numbers. "
                + "If it is data, put a row of names above it.");
        }
    }

    /// <summary>Reads ahead. A fault in an earlier chunk is the one to report, since it may be the cause.</summary>
    private TextChunk? NextChunk(Queue<Task<RowBatch>> earlier)
    {
        try
        {
            return _chunker.Next();
        }
        catch (InputException)
        {
            foreach (var task in earlier) task.GetAwaiter().GetResult();
            throw;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private RowBatch Parse(TextChunk chunk, int[] fields, CellParser[] parsers)
    {
        using var owned = chunk;
        using var reader = chunk.Records(Layout.Delimiter);

        // A row takes at least one character for each field, which bounds the rows however many lines are blank.
        int most = Math.Min(TextChunk.CountLines(chunk.Text), chunk.Text.Length / Names.Length) + 1;
        double[] cells = _cells.Rent(most * fields.Length);
        List<long> lines = new(most);
        long next = chunk.FirstLine;
        int at = 0;
        while (reader.MoveNext())
        {
            var row = reader.Current;
            long line = next;
            next = chunk.LineAfter(row);
            if (line <= Layout.HeaderLine) continue;
            if (next - line > 1) CheckQuotes(row.Span, line);
            if (IsBlank(row, 0) && !(KeepsEmptyRows && row.ColCount == Names.Length && row.Span.Length > 0)) continue;
            if (row.ColCount < Names.Length || !IsBlank(row, Names.Length)) throw Ragged(row.ColCount, line);
            for (int j = 0; j < fields.Length; j++)
            {
                var text = row[fields[j]].Span;
                if (text.Length > Limits.FieldLength && !parsers[j].ReadsIdentifiers) throw TooLong(line, fields[j]);
                cells[at++] = parsers[j].Parse(text);
            }

            lines.Add(line);
        }

        return new RowBatch(cells, lines);
    }

    /// <summary>Two stray quotes, as in 5" and 6", would join their rows into one without this check.</summary>
    private void CheckQuotes(ReadOnlySpan<char> record, long line)
    {
        bool inside = false;
        for (int i = 0; i < record.Length; i++)
        {
            if (record[i] != '"') continue;
            var beside = inside ? record[(i + 1)..].TrimStart(' ') : record[..i].TrimEnd(' ');
            if (!beside.IsEmpty && Layout.Delimiter != ' ')
            {
                char neighbour = inside ? beside[0] : beside[^1];
                if (neighbour != '"' && neighbour != Layout.Delimiter) throw StrayQuote(line);
            }

            inside = !inside;
        }
    }

    private InputException StrayQuote(long line) => _context.Error(
        line, "a quote stands in the middle of a field. Put the field in quotes and double the quote inside it.");

    private InputException Ragged(int count, long line)
    {
        string remedy = count < Names.Length
            ? $", so column {Wording.Quote(Names[count])} has no value. Complete or remove the row."
            : ". Put any field that contains the delimiter in quotes, or check --delimiter.";
        return _context.Error(
            line,
            $"the row has {Wording.Count(count, "field")}, but the header has {Wording.Number(Names.Length)}{remedy}");
    }

    private InputException TooLong(long line, int field) => _context.Error(
        line,
        Names[field],
        $"the field is longer than {Wording.Number(Limits.FieldLength)} characters, which is the limit. "
        + "Check its quotes, or --exclude the column.");
}
