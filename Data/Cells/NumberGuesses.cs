using OrleansVif.Columns;

namespace OrleansVif.Data.Cells;

/// <summary>
/// The numbers of one column that could have been meant otherwise. Of each kind it keeps the smallest, which does not
/// depend on the order in which threads meet them.
/// </summary>
internal sealed class NumberGuesses
{
    /// <summary>Grouped thousands are out of place this many times above all values below a thousand.</summary>
    private const int Gap = 10;

    private readonly Lock _lock = new();
    private Guess? _bracketed, _grouped;
    private bool _surelyGroups, _isMarkGiven;

    /// <summary>Takes a number that was not written as programs write them.</summary>
    public void Note(ReadOnlySpan<char> text, double value, NumberFormat format)
    {
        var digits = text.Trim("()");
        bool isGrouped = digits.Contains(format.Mark == '.' ? ',' : '.');
        lock (_lock)
        {
            _isMarkGiven = format.IsGiven;
            if (digits.Length < text.Length) Keep(ref _bracketed, text, value);
            if (!isGrouped || _surelyGroups) return;
            if (NumberFormat.IsAmbiguous(digits)) Keep(ref _grouped, text, value);
            else _surelyGroups = true;
        }
    }

    public IEnumerable<string> Warnings(string column)
    {
        if (_bracketed is { } loss)
        {
            yield return $"Column {Wording.Quote(column)} has numbers in brackets, which were read as negative: "
                + $"{Wording.Quote(loss.Text)} is {Spelling.Of(loss.Value)}.";
        }

        if (_grouped is { } grouped && !_surelyGroups && !_isMarkGiven)
        {
            yield return $"Column {Wording.Quote(column)}: {Wording.Quote(grouped.Text)} was read as "
                + $"{Spelling.Of(grouped.Value)}, since other cells have the other decimal mark. "
                + "--decimal settles it.";
        }
    }

    /// <summary>
    /// Finds a cell such as 5.441 that was read as 5441, in a column whose other values are far smaller.
    /// </summary>
    /// <param name="readCells">Gives the column.</param>
    /// <returns>Its index and its text, or null.</returns>
    public (int Row, string Text)? FindOutOfPlace(Func<double[]> readCells)
    {
        if (_grouped is not { } grouped || _surelyGroups) return null;
        double[] cells = readCells();
        double[] small = [.. cells.Select(Math.Abs).Where(size => size < 1000)];
        if (small.Length == 0 || Gap * small.Max() > Math.Abs(grouped.Value)) return null;

        // Counts and amounts are often zero or large.
        if (Array.TrueForAll(small, double.IsInteger)) return null;
        int row = Array.IndexOf(cells, grouped.Value);
        return row < 0 ? null : (row, grouped.Text);
    }

    private static void Keep(ref Guess? kept, ReadOnlySpan<char> text, double value)
    {
        int order = kept is null ? -1 : Math.Abs(value).CompareTo(Math.Abs(kept.Value));
        if (order < 0 || (order == 0 && text.SequenceCompareTo(kept!.Text) < 0)) kept = new Guess(new(text), value);
    }

    private sealed record Guess(string Text, double Value);
}
