using OrleansVif.Data.Input;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Plink;

/// <summary>PLINK 1's genotypes: the calls in a .bed, the variants in a .bim and the people in a .fam.</summary>
internal sealed class PlinkFormat : FileFormat
{
    private const string Bim = ".bim", Fam = ".fam";
    private const byte IndividualMajor = 0, VariantMajor = 1;

    public override string Name => "PLINK";

    public override string Help => "a PLINK .bed beside its .bim and .fam";

    public override bool Recognises(InputFile input) => input.StartsWith("l\u001B"u8);

    public override IEnumerable<string> CompanionsOf(string path) =>
        [Path.ChangeExtension(path, Bim), Path.ChangeExtension(path, Fam)];

    public override string Describe(FileSource source) =>
        $"PLINK genotypes of {Wording.Count(((PlinkSource)source).Variants, "variant")}";

    protected override ColumnSource Open(InputFile input, ReadContext context)
    {
        string path = input.RequirePath(Name, context);
        RequireVariantMajor(input, context);
        var people = new FamFile(PlinkText.Read(path, Fam, context));
        var variants = new BimFile(PlinkText.Read(path, Bim, context), FamFile.Names);
        var calls = new BedFile(path, people.Count, variants.Count, context);
        try
        {
            return new PlinkSource(calls, variants, people, context);
        }
        catch
        {
            calls.Dispose();
            throw;
        }
    }

    private static void RequireVariantMajor(InputFile input, ReadContext context)
    {
        string? problem = input.Start switch
        {
            [_, _, VariantMajor, ..] => null,
            [_, _, IndividualMajor, ..] => "this .bed is individual-major, an old layout that is not read. "
                + "Convert it: plink --bfile NAME --make-bed --out NEW.",
            [_, _, _, ..] => "this is a PLINK 2 .pgen, which is not read. "
                + "Convert it: plink2 --pfile NAME --max-alleles 2 --make-bed --out NEW.",
            _ => "the .bed is cut short. Copy it again.",
        };
        if (problem is not null) throw context.Error(problem);
    }
}
