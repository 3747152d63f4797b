using System.IO.Compression;
using System.Xml.Linq;
using MiniExcelLibs;
using OrleansVif.Columns;
using OrleansVif.Data;
using OrleansVif.Data.Reading;
using OrleansVif.Data.Workbooks;
using OrleansVif.Scanning;

namespace OrleansVif.Tests.Data;

public sealed class WorkbookTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly ComputePool _pool = new(1);

    private ReadContext Context => new("book", new ReadOptions(), new MemoryBudget(0), _pool, Token);

    public void Dispose()
    {
        _folder.Dispose();
        _pool.Dispose();
    }

    [Theory]
    [InlineData(0)]
    [InlineData(5000)]
    public void OtherSheetsDoNotCountTowardsTheSize(int otherRows) =>
        Assert.Equal(new DataSize(401, 10), DataFile.EstimateSize(Save(400, otherRows), Context));

    [Fact]
    public void ALargeSheetIsEstimatedFromItsStart()
    {
        string path = Save(45_000);
        Assert.InRange(DataFile.EstimateSize(path, Context).Rows, 30_000, 90_000);
        using var workbook = File.OpenRead(path);
        using var text = new MemoryStream();
        Workbook.WriteAsText(workbook, text, Context with { IsEstimate = true }, warnings: []);
        Assert.Equal(30_000, text.ToArray().AsSpan().Count((byte)'\n'));
    }

    [Fact]
    public void AStrayCellFarBelowTheDataAddsNoRows()
    {
        using var data = DataFile.Open(SaveWithStrayCell("CV", 1_000_000, ""), cancellationToken: Token);
        Assert.Equal(Tables.Noise(10, 400, seed: 1).Select(row => row[9]), data.Cells("x9"));
    }

    [Fact]
    public void AStrayCellInTheFarCornerIsRefusedWithTheRemedy() => Assert.Contains(
        "Delete the empty rows and columns",
        Assert.Throws<InputException>(() => DataFile.Open(SaveWithStrayCell("CV", 1_000_000, "<v>1</v>"), cancellationToken: Token)).Message,
        StringComparison.Ordinal);

    [Fact]
    public void CellsGoByTheirReferencesAndEastAsianDatesAreDates()
    {
        string path = Save(1);
        using (var zip = ZipFile.Open(path, ZipArchiveMode.Update))
        {
            Replace(zip, "xl/styles.xml", "<styleSheet><cellXfs><xf/><xf numFmtId='31'/><xf numFmtId='57'/></cellXfs></styleSheet>");
            string names = string.Concat("abcd".Select(name => $"<c t='inlineStr'><is><t>{name}</t></is></c>"));
            Replace(zip, "xl/worksheets/sheet1.xml", $"""
                <worksheet><dimension ref='A1'/><sheetData><row>{names}</row>
                <row r='2'><c r='B2'><v>2</v></c><c s='1'><v>45000</v></c><c s='2'><v>45000</v></c></row>
                <row r='3'><c r='A3'><v>3</v></c><c r='C3' s='1'><v>45001</v></c></row>
                </sheetData></worksheet>
                """);
        }

        using var data = DataFile.Open(path, cancellationToken: Token);
        Assert.Equal([double.NaN, 3], data.Cells("a"));
        Assert.Equal([2, double.NaN], data.Cells("b"));
        Assert.Equal(["c", "d"], data.Skipped.Keys);
    }

    [Fact]
    public void AnUnnamedColumnHasItsNumberInTheSheet()
    {
        string path = Save(1);
        using (var zip = ZipFile.Open(path, ZipArchiveMode.Update))
        {
            string names = string.Concat("BCE".Select(at => $"<c r='{at}1' t='inlineStr'><is><t>{at}</t></is></c>"));
            var rows = Enumerable.Range(2, 5).Select(
                row => $"<row r='{row}'>{string.Concat("BCDE".Select(at => $"<c r='{at}{row}'><v>{at * row % 7}</v></c>"))}</row>");
            Replace(zip, "xl/worksheets/sheet1.xml", $"<worksheet><sheetData><row>{names}</row>{string.Concat(rows)}</sheetData></worksheet>");
        }

        using var data = DataFile.Open(path, cancellationToken: Token);
        Assert.Equal(["B", "C", "column 4", "E"], data.Columns.Select(column => column.Name));
    }

    private static void Replace(ZipArchive zip, string part, string xml)
    {
        zip.GetEntry(part)!.Delete();
        using var writer = new StreamWriter(zip.CreateEntry(part).Open());
        writer.Write(xml);
    }

    private string SaveWithStrayCell(string column, int row, string content)
    {
        string path = Save(400);
        using var zip = ZipFile.Open(path, ZipArchiveMode.Update);
        using var sheet = zip.GetEntry("xl/worksheets/sheet1.xml")!.Open();
        var xml = XDocument.Load(sheet);
        var names = xml.Root!.Name.Namespace;
        xml.Root.Element(names + "dimension")?.SetAttributeValue("ref", $"A1:{column}{row}");
        xml.Root.Element(names + "sheetData")!.Add(
            XElement.Parse($"<row xmlns='{names}' r='{row}'><c r='{column}{row}'>{content}</c></row>"));
        sheet.SetLength(0);
        xml.Save(sheet);
        return path;
    }

    private string Save(int rows, int otherRows = 0)
    {
        MiniExcel.SaveAs(
            _folder["book.xlsx"],
            new Dictionary<string, object> { ["data"] = Sheet(rows), ["other"] = Sheet(otherRows) });
        return _folder["book.xlsx"];

        static List<Dictionary<string, object>> Sheet(int rows) =>
            [.. Tables.Noise(10, rows, seed: 1).Select(row => row.Index().ToDictionary(cell => $"x{cell.Index}", cell => (object)cell.Item))];
    }
}
