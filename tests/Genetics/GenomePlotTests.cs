using System.Text.RegularExpressions;
using System.Xml.Linq;
using MathNet.Numerics.Statistics;
using OrleansVif.Client.Report;
using OrleansVif.Data;

namespace OrleansVif.Tests.Genetics;

public sealed class GenomePlotTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory, MemberData(nameof(Tables.Methods), MemberType = typeof(Tables))]
    public async Task EveryMethodGetsTheMarginalScores(Method method)
    {
        var genotypes = new Genotypes(400, 12);
        foreach (double[] counts in genotypes.Counts) counts.AsSpan().Replace(double.NaN, 1);
        using var data = DataFile.Open(genotypes.Write(_folder), cancellationToken: Token);
        var result = await data.SelectAsync(Genotypes.Options with { Method = method, Diagnostics = true });
        var scores = result.Diagnostics!.Variants!;
        Assert.Equal(Enumerable.Range(0, 12).Select(j => $"rs{j}"), scores.Select(score => score.Term));
        Assert.Equal(
            result.Selected.Order(), scores.Where(score => score.IsSelected).Select(score => score.Term).Order());

        // The classical score statistic is |r|√n. A robust one differs from it by the noise of its 5% less efficiency.
        foreach (var (counts, score) in genotypes.Counts.Zip(scores))
            Assert.InRange(score.Score - (20 * Math.Abs(Correlation.Pearson(counts, genotypes.Phenotype))), -0.7, 0.7);
    }

    [Theory]
    [InlineData("{0}\trs{1}\t0\t{1}\tA\tG")]
    [InlineData("0\t<b>{1}\t0\t0\tA\tG")]
    [InlineData("<i>{1}\trs{1}\t0\t7\tA\tG")]
    public async Task ThePlotIsSmallAndItsNamesStayText(string line)
    {
        var genotypes = new Genotypes(100, 10_000);
        for (int j = 0; j < genotypes.Bim.Length; j++) genotypes.Bim[j] = string.Format(null, line, j / 500, j);
        string bed = genotypes.Write(_folder);
        (await Tool.RunAsync("select", bed, "--response", "PHENOTYPE", "--keep", "SEX", "--report",
            _folder["page.html"], "--in-process")).Succeeded();
        string html = File.ReadAllText(_folder["page.html"]);
        string figure = Regex.Match(html, @"along the chromosomes</h2>(<svg [\s\S]*?</svg>)").Groups[1].Value;
        Assert.InRange(figure.Length, 20_000, 120_000);
        Assert.Contains(XElement.Parse(figure).Descendants(), element => element.Value == "Chromosome");
        Assert.DoesNotMatch("NaN|<b>|<i>", html);
    }

    /// <summary>In R: -(log(2) + pnorm(-z, log.p = TRUE)) / log(10).</summary>
    [Theory]
    [InlineData(2, 1.34198608)]
    [InlineData(50, 544.66530587)]
    public void HeightsAreThoseOfTheNormalTail(double z, double expected) =>
        Close(expected, GenomePlot.Height(new VariantScore("rs1", new Variant("1", 1, "A", "G"), 0, z, false)), 1e-6);
}
