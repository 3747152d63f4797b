using System.Runtime.CompilerServices;
using System.Text;
using csFastFloat;
using OrleansVif.Data.Cells;

namespace OrleansVif.Data.Sparse;

/// <summary>Takes apart lines of numbers that blanks separate. The text must end with a line feed.</summary>
internal ref struct LineScanner(ReadOnlySpan<byte> text)
{
    /// <summary>So many digits make a whole number that a double holds exactly.</summary>
    private const int ExactDigits = 15;

    private const int LongestIndex = 18;

    private readonly ReadOnlySpan<byte> _text = text;
    private int _at;

    public readonly bool IsAtEnd => _at >= _text.Length;

    public readonly byte Current => _text[_at];

    /// <summary>Whether a blank, a line end or a comment comes next.</summary>
    public readonly bool IsAtBreak => IsBreak(Current);

    private static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>Passes over blanks, and returns what follows them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte SkipBlanks()
    {
        while (_text[_at] is (byte)' ' or (byte)'\t' or (byte)'\r') _at++;
        return _text[_at];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SkipLine() => _at += Current == '\n' ? 1 : _text[_at..].IndexOf((byte)'\n') + 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TrySkip(byte expected)
    {
        if (Current != expected) return false;
        _at++;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TrySkip(ReadOnlySpan<byte> expected)
    {
        if (!_text[_at..].StartsWith(expected)) return false;
        _at += expected.Length;
        return true;
    }

    /// <summary>Reads a whole number without a sign, or returns −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long ReadIndex()
    {
        long index = 0;
        int digits = AppendDigits(ref index);
        return digits is > 0 and <= LongestIndex ? index : -1;
    }

    /// <summary>Reads up to the next break, as a number or a mark of a missing cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryReadValue(MissingMarks missing, out double value)
    {
        // Short decimals are most of a sparse file. One division of two exact numbers rounds them correctly.
        int start = _at;
        int sign = Current == '-' ? 1 : 0;
        _at += sign;
        long mantissa = 0;
        int digits = AppendDigits(ref mantissa);
        int decimals = TrySkip((byte)'.') ? AppendDigits(ref mantissa) : 0;
        if (digits + decimals is > 0 and <= ExactDigits && IsAtBreak)
        {
            value = mantissa * (1 - (2 * sign)) / PowersOfTen[decimals];
            return true;
        }

        while (!IsAtBreak) _at++;
        double? parsed = Parse(_text[start.._at], missing);
        value = parsed.GetValueOrDefault();
        return parsed.HasValue;
    }

    /// <summary>The word in which or just after which it stands, for a message.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly string Word() => WordAt(_text, _at);

    private static string WordAt(ReadOnlySpan<byte> text, int at)
    {
        int start = text[..at].LastIndexOfAny(" \t\r\n"u8) + 1;
        return Encoding.UTF8.GetString(text.Slice(start, text[start..].IndexOfAny(" \t\r\n"u8)));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsBreak(byte next) => next is (byte)' ' or (byte)'\n' or (byte)'\t' or (byte)'\r' or (byte)'#';

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double? Parse(ReadOnlySpan<byte> word, MissingMarks missing)
    {
        if (word.IsEmpty || word.Length > Limits.FieldLength) return null;
        bool isUsual = word[0] > ' ' && char.IsAsciiDigit((char)word[^1]);
        if (isUsual && FastDoubleParser.TryParseDouble(word, out int used, out double value) && used == word.Length)
            return value;
        return ParseUnusual(Encoding.UTF8.GetString(word), missing);
    }

    private static double? ParseUnusual(string word, MissingMarks missing)
    {
        if (missing.Has(word) || MissingMarks.IsMissingAmongNumbers(word.TrimStart('-'))) return double.NaN;
        if (char.IsControl(word[0])) return null;

        // Fortran writes the exponent of a double with a D.
        return NumberFormat.Plain.TryParse(word.Replace('D', 'e').Replace('d', 'e'), out double value) ? value : null;
    }

    /// <summary>Continues a number with the digits that come next, and returns how many they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int AppendDigits(ref long number)
    {
        int start = _at;
        for (uint digit = Current - (uint)'0'; digit <= 9; digit = _text[++_at] - (uint)'0')
            number = (10 * number) + digit;
        return _at - start;
    }
}
