using OrleansVif.Data.Cells;
using OrleansVif.Data.Input;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Plink;

/// <summary>PLINK 1's genotypes: the calls in a .bed, the variants in a .bim and the people in a .fam.</summary>
internal sealed class PlinkFormat : FileFormat
{
    public const string Bim = ".bim", Fam = ".fam";

    private const byte IndividualMajor = 0, VariantMajor = 1;

    public override string Name => "PLINK";

    public override string Help => "a PLINK .bed beside its .bim and .fam";

    public override string[] Ids => FamFile.Names[..(FamFile.Person + 1)];

    /// <summary>PLINK's files of phenotypes and covariates have its code.</summary>
    public override IReadOnlyList<string> MissingWordsOfJoined => [.. MissingMarks.Usual, "-9"];

    public override bool Recognises(InputFile input) => input.StartsWith("l\u001B"u8);

    public override IEnumerable<string> CompanionsOf(string path) =>
        [Path.ChangeExtension(path, Bim), Path.ChangeExtension(path, Fam)];

    public override string Describe(FileSource source) =>
        $"PLINK genotypes of {Wording.Count(((PlinkSource)source).Variants, "variant")}";

    public override void ReadRows(InputFile input, ReadContext context, Action<RowReader> pass)
    {
        string path = PathOf(input, context);
        var (people, variants) = (ReadPeople(path, context), ReadVariants(path, context));
        using var calls = new BedFile(path, people.Count, variants.Count, context);
        pass(new PlinkRowReader(people, variants, calls, context));
    }

    public override void ReadIds(InputFile input, ReadContext context, Action<RowReader> pass) =>
        pass(new PlinkRowReader(ReadPeople(PathOf(input, context), context), variants: null, calls: null, context));

    protected override ColumnSource Open(InputFile input, ReadContext context)
    {
        string path = PathOf(input, context);
        var (people, variants) = (ReadPeople(path, context), ReadVariants(path, context));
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

    private static FamFile ReadPeople(string bed, ReadContext context) =>
        new(PlinkText.Read(bed, Fam, context), new MissingMarks(context.Options.MissingWords));

    private static BimFile ReadVariants(string bed, ReadContext context) =>
        new(PlinkText.Read(bed, Bim, context), FamFile.Names);

    /// <summary>The path of a .bed that has a variant after another.</summary>
    private string PathOf(InputFile input, ReadContext context)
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
        return problem is null ? input.RequirePath(Name, context) : throw context.Error(problem);
    }
}
