using OrleansVif.Data.Disk;
using OrleansVif.Data.Input;
using OrleansVif.Data.Text;

namespace OrleansVif.Data.Workbooks;

/// <summary>Excel workbooks. It takes any other zip or Office file too, to say why it cannot be read.</summary>
internal sealed class WorkbookFormat : DelimitedFormat
{
    public override string Name => "xlsx";

    public override string Help => "xlsx or xls";

    private static ReadOnlySpan<byte> LegacyOffice => [0xD0, 0xCF, 0x11, 0xE0];

    public override bool Recognises(InputFile input) =>
        input.StartsWith(ZipCompression.Magic) || input.StartsWith(LegacyOffice);

    protected override DelimitedText AsText(InputFile input, ReadContext context)
    {
        var scratch = ScratchFile.Create();
        try
        {
            List<string> warnings = [];
            using var writer = new ScratchWriter(scratch);
            var (rows, numbers, before) = Workbook.WriteAsText(input.Seekable(), writer, context, warnings);
            return new DelimitedText(InputFile.OfScratch(scratch), TextDecoding.Named("utf-8"), Delimiter: ',')
            {
                ConvertedFrom = "workbook",
                SkipLines = context.Options.SkipLines,
                Numbers = numbers,
                Rows = rows,
                FieldsBefore = before,
                Warnings = warnings,
            };
        }
        catch
        {
            scratch.Dispose();
            throw;
        }
    }
}
