using System.Globalization;
using MiniExcelLibs;
using MiniExcelLibs.OpenXml;

namespace OrleansVif.Data.Workbooks;

/// <summary>Writes one sheet as CSV, a line for each of its rows, so that it is read by the rules for text.</summary>
internal static class Workbook
{
    /// <summary>The filled cells that an estimate reads, in about a second.</summary>
    private const int SampleCells = 300_000;

    /// <summary>
    /// About the most that a number takes in the compressed file. An estimate errs low, since it can refuse a job.
    /// </summary>
    private const int BytesPerCell = 20;

    private const int MostRows = 1 << 20;

    /// <summary>A stray cell far below the data makes the reader fill in all the empty ones above it.</summary>
    private const int MostEmptyCells = 30_000_000;

    /// <summary>Writes the sheet or, for <see cref="ReadContext.IsEstimate"/>, its start.</summary>
    /// <returns>The rows of the whole sheet, or an estimate of them.</returns>
    public static int WriteAsText(Stream workbook, Stream text, ReadContext context, List<string> warnings)
    {
        try
        {
            string sheet = ChooseSheet(workbook, context, warnings);
            return WriteSheet(workbook, sheet, text, context);
        }
        catch (Exception e) when (IsTooManyEmptyCells(e))
        {
            throw context.Error(
                $"the sheet spans more than {Wording.Number(MostEmptyCells)} empty cells. "
                + "Delete the empty rows and columns beyond the data, or save the sheet as CSV.",
                e);
        }
        catch (Exception e) when (IsFaultOfFile(e))
        {
            throw context.Error(
                "this is a zip or Office file, but not an xlsx workbook that can be read. "
                + "Unpack it, or save the sheet as xlsx or CSV.",
                e);
        }
    }

    private static bool IsTooManyEmptyCells(Exception e) =>
        e is not InputException && e.Message.Contains("synthesized", StringComparison.Ordinal);

    private static bool IsFaultOfFile(Exception e) => e switch
    {
        EndOfStreamException => true,
        InputException or OperationCanceledException or OutOfMemoryException or IOException => false,
        _ => true,
    };

    private static string ChooseSheet(Stream workbook, ReadContext context, List<string> warnings)
    {
        var sheets = MiniExcel.GetSheetNames(workbook);
        string sheet = context.Options.Sheet ?? sheets[0];
        if (!sheets.Contains(sheet))
            throw context.Error($"the workbook has no sheet {Wording.Quote(sheet)}. {Wording.Suggest(sheet, sheets)}");
        if (sheets.Count > 1 && context.Options.Sheet is null)
        {
            warnings.Add(
                $"The workbook has {sheets.Count} sheets, and {Wording.Quote(sheet)} was read. --sheet picks another.");
        }

        return sheet;
    }

    private static int WriteSheet(Stream workbook, string sheet, Stream text, ReadContext context)
    {
        using var writer = new StreamWriter(text, bufferSize: 1 << 16, leaveOpen: true);
        var configuration = new OpenXmlConfiguration
        {
            EnableSharedStringCache = false,
            MaxSynthesizedCells = MostEmptyCells,
        };
        IEnumerable<object> rows =
            MiniExcel.Query(workbook, sheetName: sheet, excelType: ExcelType.XLSX, configuration: configuration);
        int lines = 0, filledRows = 0;
        long filledCells = 0;
        foreach (var row in rows.Cast<IDictionary<string, object?>>())
        {
            context.Cancellation.ThrowIfCancellationRequested();
            writer.Write(string.Join(',', row.Values.Select(Field)));
            writer.Write('\n');
            lines++;
            if (lines <= context.Options.SkipLines) continue;

            int filled = row.Values.Count(cell => cell is not null);
            if (filled == 0) continue;
            filledRows++;
            filledCells += filled;
            if (context.IsEstimate && filledCells >= SampleCells)
                return EstimateRows(workbook.Length, filledRows, filledCells);
        }

        return filledRows;
    }

    private static int EstimateRows(long fileBytes, int sampleRows, long sampleCells)
    {
        long rows = fileBytes / BytesPerCell * sampleRows / sampleCells;
        return (int)Math.Max(Math.Min(rows, MostRows), sampleRows);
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
