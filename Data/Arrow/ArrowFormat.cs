using OrleansVif.Data.Input;
using OrleansVif.Data.Parts;

namespace OrleansVif.Data.Arrow;

/// <summary>Arrow's file format, which is Feather from version 2 on, and its stream format.</summary>
internal sealed class ArrowFormat : PartFormat
{
    public override string Name => "Arrow";

    public override string Help => "Arrow or Feather";

    public override bool IsConvertedForSilos => true;

    private static ReadOnlySpan<byte> FileMagic => "ARROW1\0\0"u8;

    public override bool Recognises(InputFile input) =>
        input.StartsWith(FileMagic) || input.StartsWith([0xFF, 0xFF, 0xFF, 0xFF]);

    protected override IEnumerable<PartFile> FilesOf(InputFile input, ReadContext context)
    {
        bool isFile = input.StartsWith(FileMagic);
        return [new PartFile(RelativePath: null, () => new ArrowPart(input.Seekable(), isFile, context))];
    }
}
