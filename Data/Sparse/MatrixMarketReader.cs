using System.Runtime.CompilerServices;
using OrleansVif.Data.Cells;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Sparse;

/// <summary>Reads the entries of a Matrix Market file.</summary>
internal sealed class MatrixMarketReader(MatrixMarketHeader header, EntryRuns runs, ReadContext context)
{
    /// <summary>What R's <c>writeMM</c> writes for any cell that is not finite.</summary>
    private const double NotFiniteInR = 1e308;

    private readonly MissingMarks _missing = new(context.Options.MissingWords);
    private readonly bool _isTransposed = context.Options.Transpose;

    /// <summary>The entries of an array, once their places are known.</summary>
    private readonly LineBlock _placed = new();

    private long _records, _notFinite;

    /// <summary>The column of an array that is being read, and the record with which it starts.</summary>
    private int _column;
    private long _columnStart;

    public SparseMatrix Read(LineReader lines)
    {
        var (rows, columns) = header.Size;
        context.Sized?.Invoke(rows, columns);
        lines.ReadAll(header.IsArray ? ParseValues : ParseCoordinates, Take);
        if (_records < header.Records)
        {
            throw context.Error(
                $"its header promises {Wording.Number(header.Records)} entries, but it has {Wording.Number(_records)}. "
                + "The file is cut short. Save or copy it again.");
        }

        var sorter = new ColumnSorter(runs, columns, addsRepeats: !header.IsPattern, context);
        var sorted = sorter.Sort();
        List<string> warnings = [.. sorter.Warnings];
        if (_notFinite > 0)
        {
            warnings.Add(
                $"Read 1e308 as missing in {Wording.Count(_notFinite, "cell")}. R writes it for NA, NaN and Inf.");
        }

        string kind = _isTransposed ? "transposed Matrix Market" : "Matrix Market";
        var facts = new SparseFacts(kind, (int)rows, header.Names, new RowNumbers([0], [1]), warnings);
        return new SparseMatrix(facts, sorted);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ParseCoordinates(LineBlock block)
    {
        var text = new LineScanner(block.Text);
        int records = 0;
        for (long line = block.FirstLine; !text.IsAtEnd; line++, text.SkipLine())
        {
            if (text.SkipBlanks() is (byte)'\n' or (byte)'%') continue;
            long row = text.ReadIndex();
            if (row < 1 || row > header.Rows || !text.IsAtBreak) throw BadIndex(line, text.Word(), "row", header.Rows);
            if (text.SkipBlanks() == '\n') throw Error(line, "the entry has a row, but no column. Complete it.");
            long column = text.ReadIndex();
            if (column < 1 || column > header.Columns || !text.IsAtBreak)
                throw BadIndex(line, text.Word(), "column", header.Columns);

            double value = 1;
            if (text.SkipBlanks() == '\n' && !header.IsPattern)
                throw Error(line, "the entry has no value. Add it, or say pattern in line 1 if none has one.");
            if (!header.IsPattern && !text.TryReadValue(_missing, out value)) throw NotANumber(line, text.Word());
            if (text.SkipBlanks() != '\n') throw TooLong(line, text.Word());
            if (row == column && value != 0 && header.Symmetry == Symmetry.Skew)
                throw Error(line, "a skew-symmetric matrix has zeros on its diagonal. Correct the entry or line 1.");

            records++;
            if (value != 0) Add(block, (int)row - 1, (int)column - 1, value);
        }

        block.Records = records;
    }

    /// <summary>The place of a value depends on all earlier blocks, so its row is its record for now.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ParseValues(LineBlock block)
    {
        var text = new LineScanner(block.Text);
        int records = 0;
        for (long line = block.FirstLine; !text.IsAtEnd; line++, text.SkipLine())
        {
            if (text.SkipBlanks() is (byte)'\n' or (byte)'%') continue;
            if (!text.TryReadValue(_missing, out double value)) throw NotANumber(line, text.Word());
            if (text.SkipBlanks() != '\n') throw TooLong(line, text.Word());
            if (value != 0) block.Add(records, column: 0, value);
            records++;
        }

        block.Records = records;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(LineBlock block, int row, int column, double value)
    {
        if (value == NotFiniteInR)
        {
            Interlocked.Increment(ref _notFinite);
            value = double.NaN;
        }

        if (_isTransposed) (row, column) = (column, row);
        block.Add(row, column, value);
        if (header.Symmetry == Symmetry.General || row == column) return;
        block.Add(column, row, header.Symmetry == Symmetry.Skew ? -_missing.OrMissing(value) : value);
    }

    private void Take(LineBlock block)
    {
        if (block.Records > header.Records - _records)
        {
            throw context.Error(
                $"it has more than the {Wording.Number(header.Records)} entries that its header promises. "
                + "Correct the header, or save the matrix again.");
        }

        runs.Add(header.IsArray ? Place(block.Entries) : block.Entries);
        _records += block.Records;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ReadOnlySpan<Entry> Place(ReadOnlySpan<Entry> values)
    {
        _placed.ClearParsed();
        foreach (var (record, _, value) in values)
        {
            while (_records + record - _columnStart >= header.Rows - FirstRowOf(_column))
                _columnStart += header.Rows - FirstRowOf(_column++);
            Add(_placed, FirstRowOf(_column) + (int)(_records + record - _columnStart), _column, value);
        }

        return _placed.Entries;
    }

    /// <summary>An array with a symmetry lists only its lower triangle.</summary>
    private int FirstRowOf(int column) => header.Symmetry switch
    {
        Symmetry.Symmetric => column,
        Symmetry.Skew => column + 1,
        _ => 0,
    };

    private InputException Error(long line, string problem) => new($"{context.Name}, line {line}: {problem}");

    private InputException BadIndex(long line, string word, string kind, int last) => Error(
        line,
        $"the {kind} must be a whole number from 1 to {last}, but is {Wording.Quote(word)}. "
        + "Correct it, or the size in the header.");

    private InputException NotANumber(long line, string word) =>
        Error(line, $"{Wording.Quote(word)} is not a number. Correct it, or add it to --na if it means missing.");

    private InputException TooLong(long line, string word) =>
        Error(line, $"{Wording.Quote(word)} follows a whole entry of the kind that line 1 names. Correct either.");
}
