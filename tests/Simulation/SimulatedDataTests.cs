using MathNet.Numerics.Statistics;

namespace OrleansVif.Tests.Simulation;

/// <summary>The simulated data has the moments that the paper's design implies. Bounds are about four standard errors.</summary>
public class SimulatedDataTests
{
    private const int Rows = 40_000;

    [Theory]
    [InlineData(0.1, 5.1887)]
    [InlineData(0.85, 2.2725)]
    public void SigmaGivesTValuesOfSix(double theta, double sigma) =>
        Assert.Equal(sigma, new SimulationOptions { Theta = theta }.Sigma, 1e-4);

    [Fact]
    public void CleanDataHasThePapersCorrelations()
    {
        using var data = Make(Contamination.None);
        double[][] targets = [.. data.Targets.Select(data.Cells)];
        Assert.Equal(0.5, Correlation.Pearson(targets[0], targets[4]), 0.015);
        Assert.Equal(1, targets[2].Variance(), 0.03);
        var others = data.Columns.Skip(1).Select(column => column.Name).Except(data.Targets).Select(
            name => Correlation.Pearson(targets[0], data.Cells(name)));
        Assert.Equal(
            [(0, 5), (1, 8), (2, 2)],
            others.CountBy(r => (int)Math.Round(r / 0.15)).Select(group => (group.Key, group.Value)).Order());
        Assert.Equal(1, Errors(data).Variance(), 0.03);
    }

    [Theory]
    [InlineData(Contamination.Response, 0.05, 0, 1)]
    [InlineData(Contamination.Outliers, 0.05, 0, 1.2)]
    [InlineData(Contamination.Leverage, 0, 0, 1.2)]
    [InlineData(Contamination.Far, 0, 0.5, 5.75)]
    [InlineData(Contamination.Cells, 0, 0.2, 4.95)]
    public void ContaminationHasItsStatedSize(Contamination contamination, double shifted, double mean, double variance)
    {
        using var data = Make(contamination);
        Assert.Equal(shifted, Errors(data).Count(error => error > 15) / (double)Rows, 0.005);
        Assert.Equal(mean, data.Cells(data.Targets[0]).Mean(), 0.05);
        Close(variance, data.Cells(data.Targets[0]).Variance(), 0.15, 0);
        if (shifted > 0) return;
        using var clean = Make(Contamination.None);
        Assert.Equal(clean.Cells("y"), data.Cells("y"));
    }

    private static SimulationOptions Design => new() { Rows = Rows, Columns = 20, Theta = 0.5 };

    private static SimulatedData Make(Contamination contamination) =>
        new(Design with { Contamination = contamination });

    private static double[] Errors(SimulatedData data)
    {
        double[][] targets = [.. data.Targets.Select(data.Cells)];
        return [.. data.Cells("y").Select((y, i) => (y - targets.Sum(x => x[i])) / Design.Sigma)];
    }
}
