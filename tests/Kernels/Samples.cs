using CsCheck;

namespace OrleansVif.Tests.Kernels;

/// <summary>Vectors of every length around the vector width and beyond: smooth, heavily tied, and in awkward orders.</summary>
internal static class Samples
{
    private static readonly Gen<int> Length = Gen.Frequency((6, Gen.Int[1, 70]), (3, Gen.Int[71, 1200]));

    public static Gen<double[]> Vectors { get; } = Length.SelectMany(Of);

    public static Gen<(double[] X, double[] Y)> Pairs { get; } = Length.SelectMany(n => Gen.Select(Of(n), Of(n)));

    public static Gen<double[]> Of(int n) => Gen.OneOf(
        Gen.Int[-1_000_000, 1_000_000].Select(i => i / 1013.0).Array[n],
        Gen.Int[-2, 2].Select(i => (double)i).Array[n],
        Gen.Frequency((8, Gen.Const(0.0)), (1, Gen.Const(-0.0)), (2, Gen.Double[-50, 50])).Array[n],
        Gen.Double[-9, 9].Array[n].Select(values => values.Order().ToArray()),
        Gen.Int[1, 300].Select(period => Enumerable.Range(0, n).Select(i => (double)(i % period)).ToArray()));
}
