using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using OrleansVif.Data.Input;

namespace OrleansVif.Data.Sparse;

/// <summary>
/// Tells svmlight, which has no mark of its own, from a table of text by its first lines. A table with a header never
/// looks like it. One without can, if all but its first column are times or ratios such as 12:30.
/// </summary>
internal sealed partial class SvmlightSample
{
    private const int SampleBytes = 1 << 20, EnoughPairs = 2000, EnoughOddLines = 20;

    private int _rows, _rowsWithPairs, _oddLines, _pairs, _width, _comments, _wordsInComment;
    private bool _isRagged, _hasTabs, _hasQuery, _areAllTimes = true, _countsUp = true;

    private bool HasSeenEnough => _pairs >= EnoughPairs || _oddLines >= EnoughOddLines || (_oddLines > 0 && _rows == 0);

    public static bool Fits(InputFile input, ReadOptions options)
    {
        if (input.IsBinary || !CouldStart(input.Start)) return false;
        byte[] bytes = GC.AllocateUninitializedArray<byte>(SampleBytes);
        var text = bytes.AsSpan(0, input.Rewind().ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false));
        if (text.Length == SampleBytes) text = text[..(text.LastIndexOfAny(" \t\n"u8) + 1)];
        if (text.StartsWith(LineReader.ByteOrderMark)) text = text[LineReader.ByteOrderMark.Length..];

        var sample = new SvmlightSample();
        foreach (var line in text.Split((byte)'\n'))
        {
            sample.Add(Encoding.UTF8.GetString(text[line]));
            if (sample.HasSeenEnough) break;
        }

        return sample._rowsWithPairs > sample._oddLines && !sample.IsTable(options);
    }

    /// <summary>Spares most tables the sample: their first line has letters, commas between words, or quotes.</summary>
    private static bool CouldStart(ReadOnlySpan<byte> start)
    {
        if (start.StartsWith(LineReader.ByteOrderMark)) start = start[LineReader.ByteOrderMark.Length..];
        start = start.TrimStart(" \t\r\n"u8);
        if (start is [] or [(byte)'#', ..]) return true;
        int end = start.IndexOfAny(" \t\r\n#"u8);
        if (end < 0) return false;
        string word = Encoding.UTF8.GetString(start[..end]);
        return IsLabel(word) || IsPair(word);
    }

    private static string[] WordsOf(string text) =>
        text.Split([' ', '\t', '\r'], StringSplitOptions.RemoveEmptyEntries);

    /// <summary>Whether a word is one label, or several. Those are recognised so as to be refused by name.</summary>
    private static bool IsLabel(string word) => word.Split(',').All(IsValue);

    private static bool IsValue(string word) =>
        word is "NA" or "?" or "inf" or "-inf"
        || double.TryParse(word, NumberStyles.Float, CultureInfo.InvariantCulture, out _);

    private static bool IsPair(string word) =>
        word.Split(':') is [[_, ..] index, var value]
        && (index == "qid" || index.All(char.IsAsciiDigit))
        && IsValue(value);

    [GeneratedRegex(@"^[0-9]{1,3}:[0-5][0-9](\.[0-9]+)?\z")]
    private static partial Regex Time();

    private bool IsTable(ReadOptions options)
    {
        bool hasPairsOfItsOwn = _hasQuery || (_countsUp && (_isRagged || _width > 1));
        if (hasPairsOfItsOwn || (_isRagged && !_hasTabs)) return false;
        bool isCalledText = options.NoHeader || options.Delimiter is not null || options.SkipLines is not null;

        // The header that numpy writes is one comment with a word for each column.
        bool hasHeader = !_isRagged && _comments == 1 && _wordsInComment == _width + 1;
        return _areAllTimes || isCalledText || hasHeader;
    }

    private void Add(string line)
    {
        string[] parts = line.Split('#', 2);
        string[] words = WordsOf(parts[0]);
        if (words.Length == 0)
        {
            if (_rows > 0 || parts.Length == 1) return;
            _comments++;
            _wordsInComment = WordsOf(parts[1]).Length;
            return;
        }

        string[] pairs = IsLabel(words[0]) ? words[1..] : words;
        int sound = pairs.Take(EnoughPairs).Count(IsPair);

        // A few bad pairs among good ones are for the reader to name.
        if (2 * sound <= Math.Min(pairs.Length, EnoughPairs) && pairs.Length > 0)
        {
            _oddLines++;
            return;
        }

        _isRagged |= _rows++ > 0 && pairs.Length != _width;
        _width = pairs.Length;
        _hasTabs |= line.Contains('\t');
        if (pairs.Length == 0) return;
        _rowsWithPairs++;
        _pairs += Math.Min(pairs.Length, EnoughPairs / 10);
        _hasQuery |= pairs[0].StartsWith("qid:", StringComparison.Ordinal);
        _areAllTimes = _areAllTimes && pairs.All(pair => !IsPair(pair) || Time().IsMatch(pair));
        int first = pairs[0][0] == '0' ? 0 : 1;
        _countsUp = _countsUp && pairs.Index().All(pair => pair.Item.Split(':')[0] == $"{first + pair.Index}");
    }
}
