using System.Globalization;
using MiniExcelLibs;
using MiniExcelLibs.OpenXml;

namespace OrleansVif.Data.Text;

/// <summary>Writes one sheet of a workbook as CSV, a line for each of its rows, so that it is read by the rules for text.</summary>
internal static class Workbook
{
    public static void WriteAsText(Stream workbook, Stream text, ReadContext context, List<string> warnings)
    {
        try
        {
            var sheets = MiniExcel.GetSheetNames(workbook);
            string sheet = context.Options.Sheet ?? sheets[0];
            if (!sheets.Contains(sheet)) throw context.Error($"the workbook has no sheet {Wording.Quote(sheet)}. {Wording.Suggest(sheet, sheets)}");
            if (sheets.Count > 1 && context.Options.Sheet is null)
                warnings.Add($"The workbook has {sheets.Count} sheets, and {Wording.Quote(sheet)} was read. --sheet picks another.");

            using var writer = new StreamWriter(text, bufferSize: 1 << 16, leaveOpen: true);
            IEnumerable<object> rows = MiniExcel.Query(
                workbook, sheetName: sheet, excelType: ExcelType.XLSX, configuration: new OpenXmlConfiguration { EnableSharedStringCache = false });
            foreach (var row in rows.Cast<IDictionary<string, object?>>())
            {
                context.Cancellation.ThrowIfCancellationRequested();
                writer.Write(string.Join(',', row.Values.Select(Field)));
                writer.Write('\n');
            }
        }
        catch (Exception e) when (e is not (InputException or OperationCanceledException or OutOfMemoryException))
        {
            throw context.Error("this is a zip or Office file, but not an xlsx workbook that can be read. Unpack it, or save the sheet as xlsx or CSV.", e);
        }
    }

    private static string Field(object? cell) => cell switch
    {
        null => "",
        DateTime date => date.ToString("s", CultureInfo.InvariantCulture),
        bool truth => truth ? "TRUE" : "FALSE",
        IFormattable number => number.ToString(null, CultureInfo.InvariantCulture),
        _ => $"\"{cell.ToString()?.ReplaceLineEndings(" ").Replace("\"", "\"\"", StringComparison.Ordinal)}\"",
    };
}
