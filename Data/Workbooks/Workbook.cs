using System.IO.Compression;
using OrleansVif.Data.Cells;
using OrleansVif.Data.Disk;
using OrleansVif.Data.Input;

namespace OrleansVif.Data.Workbooks;

/// <summary>A sheet of a workbook.</summary>
internal sealed record SheetName(string Name, bool IsVisible);

/// <summary>What is known of a sheet once it has been written as text.</summary>
/// <param name="Rows">The rows of the whole sheet, or an estimate of them.</param>
/// <param name="Numbers">How the text writes numbers.</param>
/// <param name="ColumnsBefore">The empty columns that were left out before the first filled one.</param>
internal sealed record WrittenSheet(int Rows, NumberFormat Numbers, int ColumnsBefore);

/// <summary>Writes one sheet as CSV, a line for each of its rows, so that it is read by the rules for text.</summary>
internal static class Workbook
{
    /// <summary>
    /// About the most that a number takes in the compressed file. An estimate errs low, since it can refuse a job.
    /// </summary>
    private const int BytesPerCell = 20;

    /// <summary>Writes the sheet or, for <see cref="ReadContext.IsEstimate"/>, its start.</summary>
    public static WrittenSheet WriteAsText(Stream workbook, Stream text, ReadContext context, List<string> warnings)
    {
        using var cells = new SheetCells(context);
        try
        {
            bool isZip = workbook.ReadMatches(ZipCompression.Magic);
            workbook.Position = 0;
            if (isZip) ReadXlsx(workbook, cells, context, warnings);
            else XlsSheet.Read(workbook, sheets => Choose(sheets, context, warnings), cells);
        }
        catch (Exception e) when (IsFaultOfFile(e))
        {
            throw context.Error(
                "this is a zip or Office file, but not an xlsx workbook or an xls one that can be read. It may be "
                + "damaged, or have a password. Unpack it, or save the sheet as xlsx or CSV.",
                e);
        }

        return new WrittenSheet(EstimateRows(cells, workbook.Length), cells.WriteTo(text), cells.FirstColumn);
    }

    private static bool IsFaultOfFile(Exception e) => e switch
    {
        EndOfStreamException => true,
        InputException or OperationCanceledException or OutOfMemoryException or IOException => false,
        _ => true,
    };

    private static void ReadXlsx(Stream workbook, SheetCells cells, ReadContext context, List<string> warnings)
    {
        using var zip = new ZipArchive(workbook, ZipArchiveMode.Read, leaveOpen: true);
        var package = XlsxPackage.Of(zip) ?? throw NoWorkbook(zip, context);
        var sheet = new XlsxSheet(package, cells);
        sheet.Read(Choose(package.Sheets, context, warnings));
        warnings.AddRange(sheet.Warnings());
    }

    private static InputException NoWorkbook(ZipArchive zip, ReadContext context)
    {
        string[] files = [.. ZipCompression.FilesOf(zip).Select(file => file.FullName)];
        if (files.Contains("xl/workbook.bin") || files.Contains("content.xml"))
        {
            string kind = files.Contains("content.xml") ? "OpenDocument" : "xlsb";
            return context.Error($"this is an {kind} file, which is not read. Save the sheet as xlsx or CSV.");
        }

        if (files.Contains("format.npy") && files.Contains("data.npy"))
            return context.Error("this is SciPy's sparse .npz, which is not read. Save it with scipy.io.mmwrite.");

        string content = files.Length == 1
            ? "has a password"
            : $"holds {Wording.Count(files.Length, "file")} ({Wording.List(files)})";
        return context.Error($"this zip archive {content}. Unpack it, and name the file with the data.");
    }

    private static int Choose(IReadOnlyList<SheetName> sheets, ReadContext context, List<string> warnings)
    {
        string[] names = [.. sheets.Select(sheet => sheet.Name)];
        if (context.Options.Sheet is { } wanted)
        {
            if (names.Contains(wanted)) return Array.IndexOf(names, wanted);
            throw context.Error($"the workbook has no sheet {Wording.Quote(wanted)}. {Wording.Suggest(wanted, names)}");
        }

        string chosen = sheets.FirstOrDefault(sheet => sheet.IsVisible)?.Name ?? names[0];
        string[] hidden = [.. sheets.Where(sheet => !sheet.IsVisible).Select(sheet => sheet.Name)];
        if (names.Length > 1)
        {
            string note = hidden.Length > 0 ? $" Hidden: {Wording.List(hidden)}." : "";
            warnings.Add(
                $"The workbook has {names.Length} sheets, and {Wording.Quote(chosen)} was read.{note} "
                + "--sheet picks another.");
        }

        return Array.IndexOf(names, chosen);
    }

    private static int EstimateRows(SheetCells cells, long fileBytes)
    {
        if (!cells.IsEnough) return cells.FilledRows;
        long rows = fileBytes / BytesPerCell * cells.FilledRows / cells.FilledCells;
        return (int)Math.Max(Math.Min(rows, SheetCells.MostRows), cells.FilledRows);
    }
}
