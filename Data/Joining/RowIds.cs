using System.Collections.Concurrent;
using System.Globalization;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using OrleansVif.Columns;
using OrleansVif.Data.Cells;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Joining;

/// <summary>
/// The id of each row of a file, as a hash of 62 bits. Among ten million ids, two share one with a chance of 1 in
/// 90,000. Ids go by their spelling, except that 7.0 is 7 and 1e+05 is 100000, as programs write whole numbers.
/// </summary>
internal sealed partial class RowIds
{
    /// <summary>The key of a row whose id is missing.</summary>
    public const long None = 0;

    /// <summary>Messages quote the ids of a file with up to this many rows.</summary>
    private const int MostQuoted = 50_000;

    /// <summary>2⁵³. From here on, two whole numbers can be one double.</summary>
    private const double LargestExact = 9_007_199_254_740_992;

    private readonly ConcurrentDictionary<double, string> _spellings = new();
    private readonly Dictionary<long, string> _quotes = [];
    private readonly ReadContext _context;
    private readonly int _mostSpellings;
    private RowNumbers _numbers = new([], []);
    private int _parsed;

    public RowIds(RowReader rows, string[] columns, ReadContext context)
    {
        _context = context;
        _mostSpellings = MostQuoted * columns.Length;
        int[] fields = Array.ConvertAll(columns, column => FieldOf(column, rows.Names));
        var parser = new CellParser(numbers: null, new MissingMarks(context.Options.MissingWords))
        {
            ReadsIdentifiers = true,
            Identify = Identify,
        };
        foreach (var batch in rows.Read(fields, Array.ConvertAll(fields, _ => parser))) Add(batch);
        if (Keys.Count > MostQuoted) _quotes.Clear();
        _spellings.Clear();
    }

    public string Name => _context.Name;

    public List<long> Keys { get; private set; } = [];

    /// <summary>A row in words, such as "row 5 ('p17')".</summary>
    public string Describe(int row) => Keys[row] == None
        ? $"row {_numbers[row]} (no id)"
        : $"row {_numbers[row]}{(_quotes.TryGetValue(Keys[row], out string? quote) ? $" ({quote})" : "")}";

    /// <summary>Drops the rows that the columns of the same file lack, such as a row of totals.</summary>
    public RowIds Of(ColumnSource source)
    {
        List<long> keys = new(source.RowCount);
        var numbers = new RowNumbers([], []);
        for (int row = 0; row < Keys.Count && keys.Count < source.RowCount; row++)
        {
            if (_numbers[row] != source.RowNumber(keys.Count)) continue;
            numbers.Add(keys.Count, _numbers[row]);
            keys.Add(Keys[row]);
        }

        if (keys.Count < source.RowCount)
            throw _context.Error("the file changed while it was read. Try again once it is final.");
        (Keys, _numbers) = (keys, numbers);
        return this;
    }

    /// <summary>The row of each key. It refuses an id that two rows have.</summary>
    public Dictionary<long, int> Index()
    {
        Dictionary<long, int> rows = new(Keys.Count);
        for (int row = 0; row < Keys.Count; row++)
        {
            if (Keys[row] == None || rows.TryAdd(Keys[row], row)) continue;
            throw _context.Error(
                $"{Describe(row)} repeats the id of row {_numbers[rows[Keys[row]]]}. "
                + "Remove one of them, or give --id columns that tell them apart.");
        }

        return rows;
    }

    [GeneratedRegex(@"^-?([1-9](\.[0-9]+)?[eE]\+[0-9]{2}|(0|[1-9][0-9]*)\.0)\z")]
    private static partial Regex RespeltNumber();

    private int FieldOf(string column, string[] names)
    {
        int field = Array.IndexOf(names, column);
        if (field < 0) throw ColumnSource.NoSuchColumn(Name, column, "--id", names);
        int twin = Array.IndexOf(names, column, field + 1);
        return twin < 0 ? field : throw FileSource.SameName(_context, field, twin, column, "Rename one.");
    }

    private double Identify(ReadOnlySpan<char> text)
    {
        bool mayBeRespelt = text.EndsWith(".0") || (text.Length > 3 && text[^3] == '+');
        if (mayBeRespelt && RespeltNumber().IsMatch(text)) text = InDigits(text);
        else if (text.ContainsAnyExceptInRange('\0', '\u02FF')) text = Spelling.Composed(text.ToString());

        // Without its first two bits, no hash is a NaN.
        double cell = BitConverter.UInt64BitsToDouble(XxHash3.HashToUInt64(MemoryMarshal.AsBytes(text)) >> 2);
        if (_parsed < _mostSpellings && Interlocked.Increment(ref _parsed) <= _mostSpellings)
            _spellings[cell] = text.ToString();
        return cell;
    }

    private ReadOnlySpan<char> InDigits(ReadOnlySpan<char> number)
    {
        if (number.EndsWith(".0")) return number[..^2];
        double value = double.Parse(number, CultureInfo.InvariantCulture);
        if (Math.Abs(value) < LargestExact)
            return double.IsInteger(value) ? value.ToString("F0", CultureInfo.InvariantCulture) : number;
        throw _context.Error(
            $"the id {Wording.Quote(number.ToString())} has too many digits for a number, so two ids could become "
            + "one. Store the column as text.");
    }

    private void Add(CellBatch batch)
    {
        const long Odd = 0x2545_F491_4F6C_DD1D;
        if (batch.Rows > Limits.Rows - Keys.Count) throw FileSource.TooManyRows(_context);
        for (int row = 0; row < batch.Rows; row++)
        {
            long key = None;
            foreach (double[] cells in batch.Columns)
                key = unchecked((key * Odd) + (double.IsNaN(cells[row]) ? 0 : BitConverter.DoubleToInt64Bits(cells[row])));
            _numbers.Add(Keys.Count, batch.RowNumber(row));
            Keys.Add(key);
            if (Keys.Count <= MostQuoted) _quotes[key] = Quote(batch, row);
        }
    }

    private string Quote(CellBatch batch, int row) => Wording.Quote(
        string.Join(' ', Array.ConvertAll(batch.Columns, cells => _spellings.GetValueOrDefault(cells[row], "NA"))));
}
