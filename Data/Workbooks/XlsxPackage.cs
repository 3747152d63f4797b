using System.IO.Compression;
using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace OrleansVif.Data.Workbooks;

/// <summary>The parts of an xlsx file that its sheets share. Elements go by local name, as strict files need.</summary>
internal sealed class XlsxPackage
{
    private readonly ZipArchive _zip;
    private readonly XElement[] _relations;
    private readonly string _folder;
    private readonly XElement[] _sheets;

    /// <param name="zip">The file.</param>
    /// <param name="path">The path of its workbook part.</param>
    private XlsxPackage(ZipArchive zip, string path)
    {
        _zip = zip;
        _folder = path[..(path.LastIndexOf('/') + 1)];
        _relations = [.. Load(zip, $"{_folder}_rels/{path[_folder.Length..]}.rels")!.Elements()];
        var workbook = Load(zip, path)!;
        _sheets = [.. Below(workbook, "sheet").Where(sheet => Type(RelationOf(sheet)) == "worksheet")];
        StartsIn1904 = Below(workbook, "workbookPr").Any(settings => Value(settings, "date1904") is "1" or "true");
    }

    public bool StartsIn1904 { get; }

    public IReadOnlyList<SheetName> Sheets =>
        [.. _sheets.Select(sheet => new SheetName(Value(sheet, "name")!, Value(sheet, "state") is null or "visible"))];

    /// <summary>The workbook in a zip archive, or null if it holds none in XML.</summary>
    public static XlsxPackage? Of(ZipArchive zip)
    {
        var main = Load(zip, "_rels/.rels")?.Elements().FirstOrDefault(link => Type(link) == "officeDocument");
        string path = main is null ? "xl/workbook.xml" : Value(main, "Target")!.TrimStart('/');
        bool isWorkbook = path.EndsWith(".xml", StringComparison.Ordinal)
            && Load(zip, path)?.Name.LocalName == "workbook";
        return isWorkbook ? new XlsxPackage(zip, path) : null;
    }

    /// <summary>Reads the text of the element at the reader, without its phonetic guides, and moves past it.</summary>
    public static string ReadText(XmlReader xml)
    {
        var text = new StringBuilder();
        int depth = xml.Depth;
        bool isEmpty = xml.IsEmptyElement;
        xml.Read();
        while (!isEmpty && xml.Depth > depth)
        {
            string? element = xml.NodeType == XmlNodeType.Element ? xml.LocalName : null;
            if (element == "t") text.Append(xml.ReadElementContentAsString());
            else if (element == "rPh") xml.Skip();
            else xml.Read();
        }

        if (!isEmpty) xml.Read();
        return XmlConvert.DecodeName(text.ToString());
    }

    public XmlReader OpenSheet(int index) => Open(_zip, PathOf(RelationOf(_sheets[index])))!;

    public List<string> ReadSharedStrings()
    {
        List<string> strings = [];
        using var xml = Open(_zip, PathOf("sharedStrings"));
        while (xml is { EOF: false })
        {
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "si" }) strings.Add(ReadText(xml));
            else xml.Read();
        }

        return strings;
    }

    /// <summary>For each style of a cell, whether it shows a date or a time.</summary>
    public bool[] ReadDateStyles()
    {
        if (Load(_zip, PathOf("styles")) is not { } styles) return [];
        Dictionary<int, bool> custom = [];
        foreach (var format in Below(styles, "numFmts").Elements())
            custom[IdOf(format)] = DateFormats.IsDate(Value(format, "formatCode") ?? "");
        var ids = Below(styles, "cellXfs").Elements().Select(IdOf);
        return [.. ids.Select(id => custom.GetValueOrDefault(id, DateFormats.IsBuiltIn(id)))];

        static int IdOf(XElement format) => (int?)format.Attribute("numFmtId") ?? 0;
    }

    private static XmlReader? Open(ZipArchive zip, string path)
    {
        var entry = zip.Entries.FirstOrDefault(entry =>
            entry.FullName.Replace('\\', '/').Equals(path, StringComparison.OrdinalIgnoreCase));
        var settings = new XmlReaderSettings { CloseInput = true, IgnoreComments = true, CheckCharacters = false };
        return entry is null ? null : XmlReader.Create(entry.Open(), settings);
    }

    private static XElement? Load(ZipArchive zip, string path)
    {
        using var xml = Open(zip, path);
        return xml is null ? null : XElement.Load(xml);
    }

    private static IEnumerable<XElement> Below(XElement parent, string name) =>
        parent.Descendants().Where(element => element.Name.LocalName == name);

    private static string? Value(XElement element, string name) =>
        element.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == name)?.Value;

    private static string? Type(XElement? relation) =>
        relation is null ? null : Value(relation, "Type")?.Split('/')[^1];

    private XElement? RelationOf(XElement sheet) =>
        Array.Find(_relations, relation => Value(relation, "Id") == Value(sheet, "id"));

    private string PathOf(string type) =>
        Array.Find(_relations, link => Type(link) == type) is { } relation ? PathOf(relation) : $"{_folder}{type}.xml";

    private string PathOf(XElement? relation)
    {
        var target = new Uri(new Uri($"zip://package/{_folder}"), Value(relation!, "Target"));
        return Uri.UnescapeDataString(target.AbsolutePath[1..]);
    }
}
