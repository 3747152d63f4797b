using System.Globalization;
using System.Xml;
using OrleansVif.Columns;

namespace OrleansVif.Data.Workbooks;

/// <summary>
/// Streams the cells of an xlsx sheet, in a time that goes by those that are stored. Libraries fill in the empty ones,
/// trust the sheet's stated size, and do not tell a formula without a value from an empty cell.
/// </summary>
internal sealed class XlsxSheet(XlsxPackage package, SheetCells cells)
{
    private const string Recalculate = "Open the workbook in a spreadsheet program, and save it again.";

    /// <summary>So many formulas that are all 0 were more likely never calculated.</summary>
    private const int FewestZeros = 4;

    /// <summary>Merged cells in these rows are taken for part of a header.</summary>
    private const int HeadRows = 5;

    private readonly List<string> _strings = package.ReadSharedStrings();
    private readonly bool[] _dateStyles = package.ReadDateStyles();
    private int _row = -1, _column = -1;
    private long _formulas, _zeros, _unsaved;
    private string? _firstUnsaved, _firstMerged;

    public void Read(int sheet)
    {
        using var xml = package.OpenSheet(sheet);
        while (!xml.EOF)
        {
            string? element = xml.NodeType == XmlNodeType.Element ? xml.LocalName : null;
            if (element == "c" && _row >= 0)
            {
                ReadCell(xml);
                continue;
            }

            if (element == "row" && xml.Depth == 2)
            {
                if (cells.IsEnough) return;
                _row = xml.GetAttribute("r") is { } number ? Whole(number) - 1 : _row + 1;
                _column = -1;
            }

            if (element == "mergeCell") NoteMerged(xml.GetAttribute("ref") ?? "");
            if (element is "extLst" or "AlternateContent") xml.Skip();
            else xml.Read();
        }
    }

    public IEnumerable<string> Warnings()
    {
        if (_unsaved > 0)
        {
            yield return $"The sheet has {Wording.Count(_unsaved, "formula")} with no saved value, taken as missing. "
                + $"The first is in cell {_firstUnsaved}. {Recalculate}";
        }

        if (_zeros >= FewestZeros && _zeros == _formulas)
            yield return $"Every formula of the sheet has the saved value 0, as if none was calculated. {Recalculate}";
        if (_firstMerged is not null)
        {
            yield return $"The sheet has cells that are merged across rows, such as {_firstMerged}. Only the first of "
                + "those rows has the value. Unmerge them, and fill it down.";
        }
    }

    private static int Whole(ReadOnlySpan<char> digits) => int.Parse(digits, CultureInfo.InvariantCulture);

    private static int ColumnOf(string reference)
    {
        int number = 0;
        foreach (char letter in reference.TakeWhile(char.IsAsciiLetter))
            number = checked((26 * number) + (letter & 31));
        return number - 1;
    }

    private void NoteMerged(string range)
    {
        int[] rows = [.. range.Split(':').Select(cell => Whole([.. cell.Where(char.IsAsciiDigit)]))];
        if (rows is [int top, int bottom] && bottom > top && bottom > HeadRows) _firstMerged ??= range;
    }

    private void ReadCell(XmlReader xml)
    {
        _column = xml.GetAttribute("r") is { } reference ? ColumnOf(reference) : _column + 1;
        string? type = xml.GetAttribute("t"), style = xml.GetAttribute("s"), value = null;
        bool hasFormula = false, isEmpty = xml.IsEmptyElement;
        int depth = xml.Depth;
        xml.Read();
        while (!isEmpty && xml.Depth > depth)
        {
            string? element = xml.NodeType == XmlNodeType.Element ? xml.LocalName : null;
            hasFormula |= element == "f";
            if (element == "v") value = xml.ReadElementContentAsString();
            else if (element == "is") value = XlsxPackage.ReadText(xml);
            else xml.Skip();
        }

        if (hasFormula) NoteFormula(type, value);
        if (!string.IsNullOrWhiteSpace(value)) Add(type, style, value);
    }

    private void NoteFormula(string? type, string? value)
    {
        _formulas++;
        if (value == "0" && type is null or "n") _zeros++;
        if (value is not null && (value.Length > 0 || type == "str")) return;
        _unsaved++;
        _firstUnsaved ??= SheetCells.NameOf(_row, _column);
    }

    private void Add(string? type, string? style, string value)
    {
        bool isNumber = double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        if (type == "s") cells.Add(_row, _column, _strings[Whole(value)]);
        else if (type == "b") cells.Add(_row, _column, value is "0" or "false" ? Spelling.False : Spelling.True);
        else if (type is not (null or "n") || !isNumber) cells.Add(_row, _column, value);
        else if (!_dateStyles.ElementAtOrDefault(Whole(style ?? "0"))) cells.Add(_row, _column, number);
        else cells.Add(_row, _column, DateFormats.ToDate(number, package.StartsIn1904));
    }
}
