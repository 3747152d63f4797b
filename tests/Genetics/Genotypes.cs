using System.Globalization;

namespace OrleansVif.Tests.Genetics;

/// <summary>Made-up genotypes, and PLINK's files of them. The phenotype depends on the first three variants.</summary>
internal sealed class Genotypes
{
    public Genotypes(int people, int variants, int seed = 1)
    {
        var random = new Random(seed);
        Counts = [.. Enumerable.Range(0, variants).Select(_ => random.GetItems([0, 0, 1, 1, 2.0], people))];
        Phenotype =
            [.. Tables.Noise(people, seed).Select((noise, i) => noise + Counts.Take(3).Sum(counts => counts[i]))];
        foreach (double[] counts in Counts) counts[random.Next(people)] = double.NaN;
        Bim = [.. Enumerable.Range(0, variants)
            .Select(j => $"{1 + (3 * j / variants)}\trs{j}\t0\t{100 * (j + 1)}\tA\tG")];
        Fam = [.. Phenotype.Select(
            (y, i) => string.Create(CultureInfo.InvariantCulture, $"f{i / 2} p{i} 0 0 {1 + (i % 2)} {y:R}"))];
    }

    public static SelectionOptions Options => new() { Response = "PHENOTYPE", Method = Method.RobustStepwise };

    public double[][] Counts { get; }

    public double[] Phenotype { get; }

    public string[] Bim { get; }

    public string[] Fam { get; }

    public Table InMemory => new(
        [.. Counts.Select((counts, j) => Column.Numeric($"rs{j}", counts)), Column.Numeric("PHENOTYPE", Phenotype)]);

    /// <summary>Makes a variant count its other allele.</summary>
    public void Swap(int variant)
    {
        string[] fields = Bim[variant].Split('\t');
        Bim[variant] = string.Join('\t', [.. fields[..4], fields[5], fields[4]]);
        Counts[variant] = Array.ConvertAll(Counts[variant], count => 2 - count);
    }

    /// <summary>Writes the three files, and returns the path of the .bed.</summary>
    public string Write(TempFolder folder, string name = "study")
    {
        folder.Write(string.Join('\n', Bim) + '\n', $"{name}.bim");
        folder.Write(string.Join('\n', Fam) + '\n', $"{name}.fam");
        return folder.Write(
            [0x6C, 0x1B, 1, .. Counts.SelectMany(counts => counts.Chunk(4).Select(Pack))], $"{name}.bed");
    }

    private static byte Pack(double[] counts) =>
        (byte)counts.Select((count, i) => count switch { 2 => 0b00, 1 => 0b10, 0 => 0b11, _ => 0b01 } << (2 * i)).Sum();
}
