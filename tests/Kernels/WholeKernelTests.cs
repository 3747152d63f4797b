using CsCheck;
using OrleansVif.Columns;
using OrleansVif.Kernels;

namespace OrleansVif.Tests.Kernels;

/// <summary>The kernels on whole numbers, against plain loops.</summary>
public class WholeKernelTests
{
    [Fact]
    public void TwoBitCellsAreCountedUnderAMask() => ForAll(Gen.Select(Gen.Int[1, 20_000], Gen.Int), sample =>
    {
        var (n, seed) = sample;
        var random = new Random(seed);
        byte[] codes = Codes(n, random), mask = new byte[codes.Length];
        int[] expected = new int[4], actual = new int[4];
        foreach (int i in Enumerable.Range(0, n).Where(_ => random.Next(10) > 0))
        {
            mask[i / 4] |= (byte)(3 << (2 * (i % 4)));
            expected[CodeOf(codes, i)]++;
        }

        TwoBitMath.Count(codes, mask, actual);
        Assert.Equal(expected[1..], actual[1..]);
    }, count: 60);

    [Fact]
    public void TwoBitProductsAreExact() => ForAll(Gen.Select(Gen.Int[1, 20_000], Gen.Int, Gen.Bool), sample =>
    {
        var (n, seed, isExtreme) = sample;
        var random = new Random(seed);
        byte[] codes = Codes(n, random);
        byte[] table = isExtreme ? [4, 4, 4, 4] : [4, 2, 3, 0], other = [1, 0, 4, 2];
        sbyte[] vectors = new sbyte[16 * codes.Length];
        long[] expected = new long[5], actual = new long[5];
        for (int i = 0; i < n; i++)
        {
            for (int j = 0; j < 4; j++)
            {
                sbyte value = (sbyte)(isExtreme ? 127 - (254 * (j % 2)) : random.Next(-127, 128));
                vectors[(j * 4 * codes.Length) + TwoBitMath.PlaceOf(i)] = value;
                expected[j] += value * table[CodeOf(codes, i)];
                if (j == 0) expected[4] += value * other[CodeOf(codes, i)];
            }
        }

        TwoBitMath.Multiply(codes, BitConverter.ToUInt32(table), BitConverter.ToUInt32(other), vectors, actual);
        Assert.Equal(expected, actual);
    }, count: 60);

    [Fact]
    public void TwoBitCellsExpandToPlinksCounts() => ForAll(Gen.Select(Gen.Int[1, 100], Gen.Int), sample =>
    {
        var (n, seed) = sample;
        byte[] codes = Codes(n, new Random(seed));
        double[] cells = new double[n], counts = [2, double.NaN, 1, 0];
        StoredColumn.TwoBit(codes).Expand(cells);
        Assert.Equal(Enumerable.Range(0, n).Select(i => counts[CodeOf(codes, i)]), cells);
    }, count: 60);

    [Fact]
    public void PanelsMultiplyToThreeDigitsWhateverTheScale() => ForAll(Gen.Select(Gen.Int[1, 7000], Gen.Int), sample =>
    {
        var (n, seed) = sample;
        double[][] x = Tables.Noise(n, 12, seed);
        x[1] = Array.ConvertAll(x[1], value => 1e-40 * value);
        x[2] = Array.ConvertAll(x[2], _ => -3.0);
        x[3][n / 2] = 1e30;
        x[4] = new double[n];
        var panel = new WholePanel(Vec.Filled(WholePanel.Size(12, n), double.NaN), 12, n);
        for (int j = 0; j < 12; j++) panel.Set(j, x[j]);
        double[] products = new double[8 * 8];
        panel.Multiply(8, panel, first: 2, width: 8, products);
        foreach (var (at, product) in products.Index())
        {
            double[] a = x[at / 8], b = x[2 + (at % 8)];
            Close(Dot(a, b), product, 1.5e-3, floor: Math.Sqrt(Dot(a, a)) * Math.Sqrt(Dot(b, b)));
        }

        static double Dot(double[] a, double[] b) => a.Zip(b, (u, v) => u * v).Sum();
    }, count: 40);

    [Fact]
    public void APanelHasTheBitsOfScalarRounding()
    {
        double[][] x = Tables.Noise(1003, 4, seed: 1);
        var panel = new WholePanel(new Vec(WholePanel.Size(4, 1003)), 4, 1003);
        for (int j = 0; j < 4; j++) panel.Set(j, x[j]);
        double[] products = new double[16];
        panel.Multiply(4, panel, first: 0, width: 4, products);
        double[] units = Array.ConvertAll(x, cells => Math.Sqrt(VectorMath.Dot(cells, cells)) / 32767);
        foreach (var (at, product) in products.Index())
        {
            long sum = Enumerable.Range(0, 1003).Sum(i => Rounded(at / 4, i) * Rounded(at % 4, i));
            Assert.Equal(sum * (units[at / 4] * units[at % 4]), product);
        }

        long Rounded(int j, int i) => (long)MathF.Round((float)(x[j][i] * (1 / units[j])));
    }

    private static byte[] Codes(int cells, Random random)
    {
        byte[] codes = new byte[TwoBitMath.BytesFor(cells)];
        random.NextBytes(codes);
        return codes;
    }

    private static int CodeOf(byte[] codes, int cell) => (codes[cell / 4] >> (2 * (cell % 4))) & 3;
}
