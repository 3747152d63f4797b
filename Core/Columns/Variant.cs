namespace OrleansVif;

/// <summary>A genetic variant. Its column counts the copies of one allele.</summary>
/// <param name="Chromosome">The chromosome, as its file spells it.</param>
/// <param name="Position">The position in base pairs, or 0 if it is not known.</param>
/// <param name="Allele">The allele that is counted.</param>
/// <param name="OtherAllele">The allele that is not.</param>
public sealed record Variant(string Chromosome, long Position, string Allele, string OtherAllele);
