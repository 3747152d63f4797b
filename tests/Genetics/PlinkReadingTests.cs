using System.Text;
using OrleansVif.Columns;
using OrleansVif.Data;

namespace OrleansVif.Tests.Genetics;

public sealed class PlinkReadingTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task AFileOfPlinkGivesTheModelOfItsExport()
    {
        using var bed = Open(Files.Fixture("plink/study.bed"));
        using var export =
            Open(Files.Fixture("plink/study.raw"), new() { Exclude = ["FID", "IID", "PAT", "MAT", "SEX"] });
        for (int j = 0; j < 40; j++)
            Assert.Equal(export.Cells($"{bed.Columns[j].Name}_{bed.VariantOf(j)!.Allele}"), bed.Cells(j));

        var (expected, actual) =
            (await export.SelectAsync(Genotypes.Options), await bed.SelectAsync(Genotypes.Options));
        Assert.NotEmpty(expected.Selected);
        Assert.Equal(expected.Selected.Select(name => name[..^2]), actual.Selected);
        Assert.Equal(
            expected.Coefficients.Select(row => row.Estimate), actual.Coefficients.Select(row => row.Estimate));
        Assert.Equal(40, actual.Candidates);
    }

    [Theory]
    [InlineData(5, 9)]
    [InlineData(4002, 300)]
    public void StoredColumnsHaveTheCallsInAnyOrder(int people, int variants)
    {
        var genotypes = new Genotypes(people, variants);
        using var data = Open(genotypes.Write(_folder), new() { Exclude = ["rs1", "rs7"] });
        var buffer = new ReadBuffer();
        int[] columns = [.. Enumerable.Range(0, variants - 2)];
        double[] cells = new double[people];
        Assert.Equal(-1, data.IndexOf("rs7"));
        foreach (int column in columns.Concat(new Random(1).GetItems(columns, 100)))
        {
            var stored = data.ReadStored(column, buffer);
            Assert.Equal(ColumnEncoding.TwoBit, stored.Encoding);
            stored.Expand(cells);
            Assert.True(cells.AsSpan().SequenceEqual(genotypes.Counts[column + (column < 1 ? 0 : column < 6 ? 1 : 2)]));
            Assert.Equal(column, data.IndexOf(data.Columns[column].Name));
        }
    }

    [Theory]
    [InlineData(MissingPolicy.Median)]
    [InlineData(MissingPolicy.DropRows)]
    public async Task MissingCallsFollowTheRule(MissingPolicy rule)
    {
        var genotypes = new Genotypes(150, 12);
        using var data = Open(genotypes.Write(_folder));
        var options = Genotypes.Options with { Missing = rule };
        var (expected, actual) = (await genotypes.InMemory.SelectAsync(options), await data.SelectAsync(options));
        Assert.Equal(Bits(expected.Coefficients), Bits(actual.Coefficients));
        Assert.Equal(expected.Warnings, actual.Warnings);
    }

    [Fact]
    public void AVariantWithoutAnIdOfItsOwnGoesByItsPlace()
    {
        var genotypes = new Genotypes(8, 7);
        string[] lines = ["1 . 0 10 G A", "1 rs1 0 20 A C", "2 rs1 0 30 T C", "2 . 0 40 A G", "2 . 0 40 G A",
            "X SEX 0 5 A AT", "X rs6 0 9 A G"];
        lines.CopyTo(genotypes.Bim, 0);
        using var data = Open(genotypes.Write(_folder));
        Assert.Equal(
            ["1:10:A:G", "1:20:A:C", "2:30:C:T", "2:40:A:G", "2:40:A:G_2", "X:5:A:AT", "rs6", "SEX", "PHENOTYPE"],
            data.Columns.Select(column => column.Name));
        Assert.StartsWith("Named 6 variants by place", Assert.Single(data.Warnings), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("1 2 0 -9 NA", new[] { 1, 2, double.NaN, double.NaN, double.NaN })]
    [InlineData("1 0 0 -9 1", new[] { 1, 0, 0, double.NaN, 1 })]
    [InlineData("1.5 2 0 -9.0 -3", new[] { 1.5, 2, 0, double.NaN, -3 })]
    public void PhenotypesHaveTheCodesOfPlink(string cells, double[] expected)
    {
        var genotypes = new Genotypes(5, 2);
        foreach (var (i, cell) in cells.Split(' ').Index()) genotypes.Fam[i] = $"f p{i} 0 0 {i} {cell}";
        using var data = Open(genotypes.Write(_folder));
        Assert.Equal(expected, data.Cells("PHENOTYPE"));
        Assert.Equal([double.NaN, 1, 2, double.NaN, double.NaN], data.Cells("SEX"));
    }

    [Fact]
    public async Task CasesAreTheEventAndSexIsATermOnlyIfKept()
    {
        var genotypes = new Genotypes(300, 5);
        foreach (var (i, y) in genotypes.Phenotype.Index())
            genotypes.Fam[i] = $"f{i / 2} p{i} 0 0 {1 + (i % 2)} {(y > 1.5 ? 2 : 1)}";
        using var data = Open(genotypes.Write(_folder), new() { Categorical = ["SEX"], Subject = "FID" });
        var options = Genotypes.Options with { Family = Family.Binomial, Subject = "FID" };
        var result = await data.SelectAsync(options);
        Assert.Equal(("2", genotypes.Phenotype.Count(y => y > 1.5), 5, 150),
            (result.Event, result.Events, result.Candidates, result.Subjects));
        Assert.Equal("SEX=2", (await data.SelectAsync(options with { Keep = ["SEX"] })).Selected[0]);
    }

    [Theory]
    [InlineData("bim", null, "a .bed needs its .bim")]
    [InlineData("fam", "", "study.fam: the file is empty")]
    [InlineData("fam", "f p 0 0 1 1\n", "has 9 bytes, but the 2 variants of its .bim and the 1 row of its .fam take 5")]
    [InlineData("bim", "1 a 0 1 A G\n\n\n1 b 0 2 A G T\n", "study.bim, row 4: it has 7 fields")]
    [InlineData("bim", "1 a A G\n1 b A G\n", "a .bim has six")]
    [InlineData("bed", "l\u001B\0abcdef", "individual-major")]
    [InlineData("bed", "l\u001B\u0010abcdef", ".pgen")]
    public async Task DamagedFilesAreRefused(string extension, string? content, string phrase)
    {
        string bed = new Genotypes(10, 2).Write(_folder);
        if (content is null) File.Delete(_folder[$"study.{extension}"]);
        else _folder.Write(content, $"study.{extension}");
        (await Tool.RunAsync("inspect", bed)).Refused(phrase);
    }

    [Fact]
    public async Task NoOutputOverwritesACompanion() =>
        (await Tool.RunAsync(
            "select", new Genotypes(10, 2).Write(_folder), "--response", "PHENOTYPE", "--model", _folder["study.fam"]))
            .Refused("already reads or writes");

    [Fact]
    public void AnySpacingGivesTheSameColumns()
    {
        var genotypes = new Genotypes(7, 11);
        using var expected = Open(genotypes.Write(_folder, "plain"));
        string bed = genotypes.Write(_folder);
        for (int seed = 0; seed < 60; seed++)
        {
            var random = new Random(seed);
            _folder.Write(Respaced(genotypes.Bim, random), "study.bim");
            _folder.Write(Respaced(genotypes.Fam, random), "study.fam");
            using var actual = Open(bed);
            Tables.AssertSame(expected, actual);
            Assert.Equal(new Variant("3", 1100, "A", "G"), actual.VariantOf(10));
        }

        static string Respaced(string[] lines, Random random)
        {
            var spaced =
                lines.Select(line => Any("", " ") + string.Join(Any(" ", "\t", new string(' ', 17)), line.Split()));
            return Any("", "\uFEFF", "\n") + string.Join(Any("\n", "\r\n", " \n\n"), spaced) + Any("", "\n", "\r\n\t");

            string Any(params string[] choices) => choices[random.Next(choices.Length)];
        }
    }

    [Fact]
    public void MutatedFilesAreReadOrRefused()
    {
        string bed = new Genotypes(9, 6).Write(_folder);
        byte[] alphabet = [.. Encoding.ASCII.GetBytes(" \t\n\r\0.-09eA:"), 0xFF, 0xC3];
        int read = 0, refused = 0;
        for (int seed = 0; seed < 900; seed++)
        {
            var random = new Random(seed);
            string path = Path.ChangeExtension(bed, (seed % 3) switch { 0 => "bed", 1 => "bim", _ => "fam" });
            byte[] whole = File.ReadAllBytes(path);
            int start = random.Next(whole.Length);
            int end = Math.Min(start + random.Next(random.Next(9) == 0 ? 300 : 3), whole.Length);
            File.WriteAllBytes(
                path, [.. whole[..start], .. random.GetItems(alphabet, random.Next(3)), .. whole[end..]]);
            try
            {
                using var data = Open(bed);
                foreach (var (j, column) in data.Columns.Index())
                {
                    Assert.Equal(j, data.IndexOf(column.Name));
                    double[] cells = data.Cells(j);
                    if (data.VariantOf(j) is not null)
                        Assert.All(cells, cell => Assert.True(cell is 0 or 1 or 2 or double.NaN));
                }

                read++;
            }
            catch (InputException e)
            {
                Assert.Contains("study.", e.Message, StringComparison.Ordinal);
                refused++;
            }

            File.WriteAllBytes(path, whole);
        }

        Assert.True(read > 100 && refused > 100, $"{read} were read and {refused} refused.");
    }

    private static ColumnSource Open(string path, ReadOptions? options = null) =>
        DataFile.Open(path, options, cancellationToken: Token);
}
