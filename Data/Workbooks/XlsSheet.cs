using System.Globalization;
using System.Text;
using ExcelDataReader;
using OrleansVif.Columns;

namespace OrleansVif.Data.Workbooks;

/// <summary>Reads a sheet of the binary workbooks that Excel wrote until 2003. A cell with an error is empty.</summary>
internal static class XlsSheet
{
    public static void Read(Stream workbook, Func<IReadOnlyList<SheetName>, int> choose, SheetCells cells)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var configuration = new ExcelReaderConfiguration { LeaveOpen = true };
        using var reader = ExcelReaderFactory.CreateBinaryReader(workbook, configuration);
        List<SheetName> sheets = [];
        do
        {
            sheets.Add(new SheetName(reader.Name, reader.VisibleState is null or "visible"));
        }
        while (reader.NextResult());

        reader.Reset();
        for (int sheet = choose(sheets); sheet > 0; sheet--) reader.NextResult();
        for (int row = 0; !cells.IsEnough && reader.Read(); row++)
        {
            for (int column = 0; column < reader.FieldCount; column++) Add(reader, row, column, cells);
        }
    }

    private static void Add(IExcelDataReader reader, int row, int column, SheetCells cells)
    {
        switch (reader.GetValue(column))
        {
            case string text:
                cells.Add(row, column, text);
                break;
            case bool truth:
                cells.Add(row, column, truth ? Spelling.True : Spelling.False);
                break;
            case DateTime date:
                cells.Add(row, column, date);
                break;
            case TimeSpan time:
                cells.Add(row, column, DateFormats.ToDate(time.TotalDays));
                break;
            case IConvertible value:
                double number = value.ToDouble(CultureInfo.InvariantCulture);
                bool isDate = DateFormats.IsBuiltIn(reader.GetNumberFormatIndex(column))
                    && (reader.GetNumberFormatString(column) is not { } code || DateFormats.IsDate(code));
                if (isDate) cells.Add(row, column, DateFormats.ToDate(number));
                else cells.Add(row, column, number);
                break;
        }
    }
}
