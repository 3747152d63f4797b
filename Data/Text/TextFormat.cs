using OrleansVif.Data.Input;

namespace OrleansVif.Data.Text;

/// <summary>CSV and other delimited text. It has no mark of its own, so it takes what no other format does.</summary>
/// <param name="otherKinds">Lists what else a file could have been, for the message about one that is not text.</param>
internal sealed class TextFormat(Func<string> otherKinds) : DelimitedFormat
{
    public override string Name => "text";

    public override string Help => $"CSV or other delimited text (plain, {string.Join(", ", Compressions.Names)})";

    public override bool Recognises(InputFile input) => true;

    protected override DelimitedText AsText(InputFile input, ReadContext context)
    {
        ForeignFiles.Refuse(input, context);
        var encoding = TextDecoding.Detect(input.Rewind(), context, otherKinds);
        return new DelimitedText(input, encoding, context.Options.Delimiter) { SkipLines = context.Options.SkipLines };
    }
}
