using System.Globalization;
using MiniExcelLibs;
using MiniExcelLibs.OpenXml;

namespace OrleansVif.Data.Text;

/// <summary>Writes one sheet of a workbook as CSV, a line for each of its rows, so that it is read by the rules for text.</summary>
internal static class Workbook
{
    /// <summary>The rows that are enough to find a sheet's header.</summary>
    private const int SampleRows = 300;

    /// <summary>Writes the sheet or, for <see cref="ReadContext.IsEstimate"/>, its start. Returns the rows of the whole sheet, or an estimate of them.</summary>
    public static int WriteAsText(Stream workbook, Stream text, ReadContext context, List<string> warnings)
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
            int written = 0, sampled = 0;
            foreach (var row in rows.Cast<IDictionary<string, object?>>())
            {
                context.Cancellation.ThrowIfCancellationRequested();
                writer.Write(string.Join(',', row.Values.Select(Field)));
                writer.Write('\n');
                if (++written <= context.Options.SkipLines || !context.IsEstimate || row.Values.All(cell => cell is null)) continue;

                // The dimensions come in no known order, so the longest sheet stands in for this one.
                if (++sampled == SampleRows) return MiniExcel.GetSheetDimensions(workbook).Select(range => range.Rows.EndIndex).Append(written).Max();
            }

            return written;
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
