using CsCheck;
using OrleansVif.Kernels;

namespace OrleansVif.Tests.Kernels;

public class OrderStatisticsTests
{
    private static readonly Gen<Guess> Guesses = Gen.OneOf(
        Gen.Const(Guess.None), Gen.Select(Gen.Double[-3, 3], Gen.Double[0, 2], (centre, radius) => new Guess(centre, radius)), Gen.Const(new Guess(0, 0)));

    [Fact]
    public void TheMedianIsThatOfASortWhateverTheGuess() =>
        ForAll(Gen.Select(Samples.Pairs, Gen.Double[-1, 1], Guesses), sample =>
    {
        var ((y, z), slope, guess) = sample;
        double[] values = [.. y.Zip(z, (a, b) => a - (slope * b))];
        var order = new OrderStatistics(y.Length);
        double median = order.Median(new Deviations(y, slope, z), guess);
        Assert.Equal(BitConverter.DoubleToInt64Bits(Sorted(values) + 0.0), BitConverter.DoubleToInt64Bits(median));
        Assert.Equal(
            Sorted(values.Select(value => Math.Abs(value - median))),
            order.Median(new Deviations(y, slope, z).From(median), guess));
    }, count: 3000);

    /// <summary>The guesses are off by up to 1.4 times their radius, so about half of the pairs are wrong.</summary>
    [Fact]
    public void OnePassGivesTheMedianAndDistanceOfASortOrNothing()
    {
        int found = 0;
        ForAll(Gen.Select(Samples.Pairs, OneOf(0, 0.3), Gen.Double[0, 0.024], Gen.Double[-1.4, 1.4].Array[2]), sample =>
        {
            var ((y, z), slope, share, errors) = sample;
            double[] values = [.. y.Zip(z, (a, b) => a - (slope * b))];
            double median = Sorted(values);
            double distance = Sorted(values.Select(value => Math.Abs(value - median)));
            double radius = share * distance;
            var both = new OrderStatistics(y.Length).InOnePass(
                new Deviations(y, slope, z), new Guess(median + (errors[0] * radius), radius), new Guess(
                    distance + (errors[1] * radius), radius));
            if (both is null) return;
            Assert.Equal((median, distance), both);
            found++;
        }, count: 3000);
        Assert.InRange(found, 100, 2000);
    }

    [Fact]
    public void LongVectorsAreBracketedFromASample() => ForAll(Gen.Int[16_000, 40_001].SelectMany(Samples.Of), values =>
        Assert.Equal(
            Sorted(values), new OrderStatistics(values.Length).Median(new Deviations(values), Guess.None)), count: 40);

    [Fact]
    public void QuantilesAreThoseOfR() =>
        ForAll(Gen.Select(Samples.Vectors, OneOf(0, 0.1, 0.37, 0.9, 1), Guesses), sample =>
    {
        var (values, probability, guess) = sample;
        double[] sorted = [.. values.Order()];
        double expected = MathNet.Numerics.Statistics.SortedArrayStatistics.QuantileCustom(
            sorted, probability, MathNet.Numerics.Statistics.QuantileDefinition.R7);
        Close(expected, new OrderStatistics(values.Length).Quantile(new Deviations(values), probability, guess), 1e-9);
    });

    private static double Sorted(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }
}
