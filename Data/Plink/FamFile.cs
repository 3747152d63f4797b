using System.Globalization;
using OrleansVif.Data.Cells;

namespace OrleansVif.Data.Plink;

/// <summary>The people of a .fam: the ids of family, person and parents, a sex and a phenotype.</summary>
internal sealed class FamFile
{
    public const int Family = 0, Person = 1, Sex = 4, Phenotype = 5;

    /// <summary>PLINK's code for a missing phenotype.</summary>
    private const double Unknown = -9;

    private readonly PlinkText _text;
    private readonly MissingMarks _missing;

    public FamFile(PlinkText text, MissingMarks missing)
    {
        // PLINK too reads only the first six.
        if (text.Width < Names.Length)
        {
            throw text.Error(
                0,
                $"it has {Wording.Count(text.Width, "field")}, and a .fam has six: {string.Join(", ", Names)}. "
                + "Write it again with plink --make-bed.");
        }

        _text = text;
        _missing = missing;
    }

    /// <summary>The fields, as PLINK's own exports name them.</summary>
    public static string[] Names { get; } = ["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE"];

    public int Count => _text.Count;

    /// <summary>The line of a person.</summary>
    public long NumberOf(int person) => _text.NumberOf(person);

    /// <summary>Reads a field through a parser. Without one it is numbers, and ids are identifiers.</summary>
    public void Read(int field, CellParser? parser, Span<double> cells)
    {
        if (field == Sex) ReadSexes(cells);
        else if (field == Phenotype) ReadPhenotypes(cells);
        else ReadIds(field, parser, cells);
        if (field >= Sex) parser?.ParseSpellings(cells);
    }

    /// <summary>−9 is missing. So is 0 if the other values are the 1 of controls and the 2 of cases.</summary>
    /// <returns>How many zeros were taken as missing.</returns>
    public int ReadPhenotypes(Span<double> cells)
    {
        bool areClasses = true, hasCases = false;
        for (int person = 0; person < Count; person++)
        {
            double value = PhenotypeOf(person);
            areClasses &= value is 0 or 1 or 2 or double.NaN;
            hasCases |= value == 2;
            cells[person] = value;
        }

        // Nothing but 0 and 1 is the other usual coding, in which PLINK would find no case.
        if (!areClasses || (!hasCases && cells.Contains(1))) return 0;
        int zeros = cells.Count(0.0);
        cells.Replace(0, double.NaN);
        return zeros;
    }

    /// <summary>A parent's id is 0 if the parent is not in the data.</summary>
    private void ReadIds(int field, CellParser? parser, Span<double> cells)
    {
        for (int person = 0; person < Count; person++)
        {
            string id = _text.Text(person, field);
            cells[person] = field > Person && id == "0" ? double.NaN : parser?.Parse(id) ?? Identifier.Of(id);
        }
    }

    /// <summary>1 for a male and 2 for a female. Any other code is missing.</summary>
    private void ReadSexes(Span<double> cells)
    {
        for (int person = 0; person < Count; person++)
        {
            cells[person] = _text.Field(person, Sex) switch
            {
                [(byte)'1' or (byte)'M' or (byte)'m'] => 1,
                [(byte)'2' or (byte)'F' or (byte)'f'] => 2,
                _ => double.NaN,
            };
        }
    }

    private double PhenotypeOf(int person)
    {
        var figures = _text.Field(person, Phenotype);
        if (double.TryParse(figures, NumberStyles.Float, CultureInfo.InvariantCulture, out double value))
            return value is Unknown or double.NaN ? double.NaN : _missing.OrMissing(value);
        string word = _text.Text(person, Phenotype);
        if (_missing.Has(word) || MissingMarks.IsMissingAmongNumbers(word)) return double.NaN;
        throw _text.Error(
            person,
            $"the phenotype {Wording.Quote(word)} is not a number. Correct it, or add it to --na if it means missing. "
            + "A .fam has no header.");
    }
}
