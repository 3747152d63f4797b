using System.Runtime.CompilerServices;
using OrleansVif.Data.Cells;
using OrleansVif.Data.Matrices;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Sparse;

/// <summary>
/// Reads svmlight. A column is named by its index as it is written, so that it has one name in every file, whether
/// indexes start at 0 or at 1.
/// </summary>
internal sealed class SvmlightReader(LineReader lines, EntryRuns runs, ReadContext context)
{
    /// <summary>The fields of the label, of the query and of index 0.</summary>
    private const int Label = 0, Query = 1, IndexZero = 2;

    private readonly MissingMarks _missing = new(context.Options.MissingWords);
    private readonly RowNumbers _lines = new([], []);
    private int _rows, _queries;
    private volatile bool _hasIndexZero;

    /// <summary>The names of all the fields that a file can have.</summary>
    public static MatrixNames AllNames => new(IndexZero + Limits.Columns, Prefix: "", FirstNumber: 0)
    {
        Leading = ["label", "qid"],
        ImpliesZeros = true,
    };

    /// <summary>The size, judged by the first block.</summary>
    public DataSize Estimate()
    {
        var block = new LineBlock();
        if (lines.TryRead(block)) Parse(block);
        return EstimateFrom(block);
    }

    public SparseMatrix Read()
    {
        lines.ReadAll(Parse, Take);
        if (_queries > 0 && _queries < _rows)
        {
            throw context.Error(
                $"only {Wording.Number(_queries)} of its {Wording.Number(_rows)} rows have a qid. "
                + "Give one to every row, or to none.");
        }

        int fields = Math.Max(runs.Columns, IndexZero + 1);
        List<int> absent = [];
        if (_queries == 0) absent.Add(Query);
        if (!_hasIndexZero) absent.Add(IndexZero);
        var (_, columns) = MatrixFormat.CheckSize(_rows, fields - absent.Count, context);
        context.Sized?.Invoke(_rows, columns);

        var names = AllNames with { Count = fields, Absent = [.. absent], Grouping = _queries > 0 ? Query : null };
        var sorter = new ColumnSorter(runs, fields, addsRepeats: true, context);
        var sorted = sorter.Sort();
        return new SparseMatrix(new SparseFacts("svmlight", _rows, names, _lines, [.. sorter.Warnings]), sorted);
    }

    private DataSize EstimateFrom(LineBlock first)
    {
        int last = IndexZero;
        foreach (var entry in first.Entries) last = Math.Max(last, entry.Column);

        // Later rows may be longer, and an estimate must err low.
        double share = Math.Min(2 * lines.Position, 1);
        return new DataSize((long)Math.Min(first.Records / share, Limits.Rows), last - IndexZero + 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Parse(LineBlock block)
    {
        var text = new LineScanner(block.Text);
        int row = 0, queries = 0;
        for (long line = block.FirstLine; !text.IsAtEnd; line++, text.SkipLine())
        {
            if (text.SkipBlanks() is (byte)'\n' or (byte)'#')
            {
                block.Gaps.Add(row);
                continue;
            }

            if (!text.TryReadValue(_missing, out double value)) throw BadLabel(line, text.Word());
            if (value != 0) block.Add(row, Label, value);
            if (text.SkipBlanks() == 'q' && text.TrySkip("qid:"u8))
            {
                if (!text.TryReadValue(_missing, out value)) throw BadPair(line, text.Word());
                block.Add(row, Query, value);
                queries++;
            }

            while (text.SkipBlanks() is not ((byte)'\n' or (byte)'#'))
            {
                long index = text.ReadIndex();
                if (index < 0 || !text.TrySkip((byte)':') || !text.TryReadValue(_missing, out value))
                    throw BadPair(line, text.Word());
                if (index >= Limits.Columns) throw TooWide(line, index);
                if (index == 0) _hasIndexZero = true;

                // A zero that is written stays, since it may be all that shows the last column.
                block.Add(row, IndexZero + (int)index, value);
            }

            row++;
        }

        block.Records = row;
        Interlocked.Add(ref _queries, queries);
    }

    private void Take(LineBlock block)
    {
        if (block.Records > Limits.Rows - _rows) throw FileSource.TooManyRows(context);
        if (_rows == 0)
        {
            var (rows, columns) = EstimateFrom(block);
            context.Sized?.Invoke(rows, columns);
        }

        for (int row = 0, gaps = 0; row < block.Records; row++)
        {
            while (gaps < block.Gaps.Count && block.Gaps[gaps] <= row) gaps++;
            _lines.Add(_rows + row, block.FirstLine + row + gaps);
        }

        runs.Add(block.Entries, _rows);
        _rows += block.Records;
    }

    private InputException BadLabel(long line, string word)
    {
        const string OneLabel = "Multilabel files are not read. Save one label for each row.";
        if (word.Contains(':')) return context.Error(line, $"the row has no label. {OneLabel}");
        if (word.Contains(',')) return context.Error(line, $"{Wording.Quote(word)} is a list of labels. {OneLabel}");
        return ColumnSurvey.NotANumber(context, line, "label", word, further: "");
    }

    private InputException BadPair(long line, string word) =>
        word.Split(':') is [[_, ..] index, [_, ..] value] && index.Length < 10 && index.All(char.IsAsciiDigit)
            ? ColumnSurvey.NotANumber(context, line, index, value, further: "")
            : context.Error(line, $"{Wording.Quote(word)} is not an index with its value, such as 7:0.5. Correct it.");

    private InputException TooWide(long line, long index) => context.Error(
        line,
        $"the index {index} is past the limit of {Wording.Count(Limits.Columns, "column")}. "
        + "Number the columns that are in use from 1, or hash them into fewer.");
}
