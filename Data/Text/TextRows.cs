using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;
using OrleansVif.Data.Cells;
using OrleansVif.Data.Reading;
using OrleansVif.Scanning;

namespace OrleansVif.Data.Text;

/// <summary>Parsed rows, stored by row.</summary>
/// <param name="Cells">The cells of the wanted fields. The array is on loan until the next batch.</param>
/// <param name="Lines">For each row, its line in the file.</param>
/// <param name="Passed">The lines among them that are no rows.</param>
internal sealed record RowBatch(double[] Cells, List<long> Lines, PassedLines Passed);

/// <summary>One pass over delimited text: its header, then its rows in order, parsed on several threads.</summary>
internal sealed class TextRows : IDisposable
{
    /// <summary>About the text and the cells of one chunk.</summary>
    private const int BytesPerChunk = 6 << 20;

    private const int MostChunks = 128;

    private readonly ArrayPool<double> _cells = NewPool<double>();
    private readonly PassedLines _passed = new();
    private readonly DelimitedText _text;
    private readonly ReadContext _context;
    private readonly TextChunker _chunker;
    private readonly Encoding _encoding;
    private readonly TextChunk? _first;

    private TextRows(DelimitedText text, Encoding encoding, ReadContext context)
    {
        _text = text;
        _context = context;
        _encoding = encoding;
        _chunker = new TextChunker(text.File.Rewind(), encoding, text.SkipLines ?? 0, context);
        _first = _chunker.Next(TextSample.Lines);
        Layout = TextLayout.Detect(_first, text, context);
        EstimatedRows = text.Rows ?? (long)(_first!.Lines / text.File.Position);
        int before = Layout.HeaderLine == 0 ? 0 : text.FieldsBefore;
        Names = [.. Layout.Header.Select((header, field) => TextLayout.NameOf(header, before + field))];
        if (!text.IsToBeTransposed) FileSource.CheckNames(Names, context);
    }

    public TextLayout Layout { get; }

    /// <summary>The header, with a name made up for each unnamed field.</summary>
    public string[] Names { get; }

    public long EstimatedRows { get; }

    /// <summary>Whether a row that has all its fields, each of them empty, counts as a row.</summary>
    public bool KeepsEmptyRows { get; set; }

    /// <summary>The lines of rows that are to be left out, if any.</summary>
    public IReadOnlySet<long>? LeftOut { get; set; }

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
        var wanted = new WantedFields(fields, parsers, Layout.Numbers.Mark);
        Queue<Task<RowBatch>> pending = [];
        long affordable = Math.Clamp(_context.Budget.Bytes / 2 / BytesPerChunk, 2, MostChunks - 3);
        long ahead = Math.Min(affordable, 2 * _context.Pool.Threads);
        var next = _first;
        while (next is not null || pending.Count > 0)
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            if (next is { } chunk && pending.Count <= ahead)
            {
                pending.Enqueue(_context.Pool.Run(() => Parse(chunk, wanted)));
                next = NextChunk(pending);
                _context.Progress?.Invoke(_text.File.Position);
                continue;
            }

            var batch = TakeFirst(pending);
            _passed.Add(batch.Passed, _context);
            yield return batch;
            _cells.Return(batch.Cells);
        }

        Warnings.AddRange(_passed.Warnings());
    }

    /// <summary>Gives the text of every cell below the header, row by row.</summary>
    public void ForEach(Action<ReadOnlySpan<char>> take)
    {
        for (var chunk = _first; chunk is not null; chunk = _chunker.Next())
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            using var text = chunk;
            using var rows = new RowScanner(text, Layout, RowScanner.Prepare(text, Layout), _context);
            while (rows.MoveNext())
            {
                for (int j = 0; j < Names.Length; j++) take(rows.Current[j].Span);
            }

            _passed.Add(rows.Passed, _context);
        }

        Warnings.AddRange(_passed.Warnings());
    }

    public string Describe()
    {
        string header = Layout.HeaderLine > 0 ? $"header in row {Layout.HeaderLine}" : "no header";
        if (_text.ConvertedFrom is { } original) return $"{original}, {header}";
        string encoding = _encoding.WebName;
        string delimiter = Layout.Delimiter == '\t' ? "tab" : $"'{Layout.Delimiter}'";
        if (Layout.IsAligned) delimiter = "runs of spaces";
        return $"text in {encoding}, delimiter {delimiter}, decimal mark '{Layout.Numbers.Mark}', {header}";
    }

    public void Dispose() => _chunker.Dispose();

    /// <summary>While the first chunk is parsed, a thread of the pool parses others by waiting for them.</summary>
    private static RowBatch TakeFirst(Queue<Task<RowBatch>> pending)
    {
        var first = pending.Dequeue();
        foreach (Task later in pending)
        {
            if (first.Status != TaskStatus.Running || TaskScheduler.Current is not ComputePool) break;
            if (later.Status == TaskStatus.WaitingToRun)
                later.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }

        return first.GetAwaiter().GetResult();
    }

    private void WarnAboutHeader()
    {
        Warnings.AddRange(Layout.Warnings);
        if (_text.IsToBeTransposed || !Array.TrueForAll(Names, NumberFormat.Resembles)) return;
        Warnings.Add(
            $"Row {Layout.HeaderLine} was taken as the header, but it holds only numbers. "
            + "If it is data, say --no-header.");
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

    private RowBatch Parse(TextChunk chunk, WantedFields wanted)
    {
        using var text = chunk;
        var passed = RowScanner.Prepare(text, Layout);

        // A row takes at least one character for each field, which bounds the rows however many lines are blank.
        int most = Math.Min(text.Lines + (text.IsLast ? 1 : 0), (text.Text.Length / Names.Length) + 1);
        var batch = new RowBatch(_cells.Rent(most * wanted.Fields.Length), new List<long>(most), passed);
        if (new PlainRows(text, Layout, wanted) { LeftOut = LeftOut }.ParseInto(batch) is int unusual)
        {
            using var rest = text.From(unusual);
            Scan(rest, wanted.Fields, wanted.Parsers, batch);
        }

        return batch;
    }

    /// <summary>Adds rows of any form to a batch.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Scan(TextChunk chunk, int[] fields, CellParser[] parsers, RowBatch batch)
    {
        var (cells, lines, passed) = batch;
        using var rows = new RowScanner(chunk, Layout, passed, _context)
        {
            KeepsEmptyRows = KeepsEmptyRows,
            LeftOut = LeftOut,
        };
        int at = lines.Count * fields.Length;
        while (rows.MoveNext())
        {
            var row = rows.Current;
            long line = rows.Line;
            for (int j = 0; j < fields.Length; j++)
            {
                var text = row[fields[j]].Span;
                if (text.Length > Limits.FieldLength && !parsers[j].ReadsIdentifiers) throw TooLong(line, fields[j]);
                cells[at++] = parsers[j].Parse(text);
            }

            lines.Add(line);
        }
    }

    private InputException TooLong(long line, int field) => _context.Error(
        line,
        Names[field],
        $"the field is longer than {Wording.Number(Limits.FieldLength)} characters, which is the limit. "
        + "Check its quotes, or --exclude the column.");
}
