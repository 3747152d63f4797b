using MathNet.Numerics.Statistics;

namespace OrleansVif.Tests.Oracle;

/// <summary>The building blocks, written plainly. Nothing in this folder calls the code under test.</summary>
internal static class Scalar
{
    public static double Median(double[] values) => ArrayStatistics.MedianInplace([.. values]);

    public static double Mad(double[] values)
    {
        double median = Median(values);
        return 1.483 * Median(Map(values.Length, i => Math.Abs(values[i] - median)));
    }

    public static double HuberWeight(double u) => Math.Min(1, 1.345 / Math.Abs(u));

    public static double TukeyWeight(double u) => Math.Abs(u) <= 4.685 ? Math.Pow(Math.Pow(u / 4.685, 2) - 1, 2) : 0;

    public static double Dot(double[] x, double[] y)
    {
        double sum = 0;
        for (int i = 0; i < x.Length; i++) sum += x[i] * y[i];
        return sum;
    }

    public static double[] Map(int length, Func<int, double> value)
    {
        double[] values = new double[length];
        for (int i = 0; i < length; i++) values[i] = value(i);
        return values;
    }

    public static double[] Standardize(double[] x)
    {
        double mean = x.Sum() / x.Length;
        double[] centred = Map(x.Length, i => x[i] - mean);
        double deviation = Math.Sqrt(Dot(centred, centred) / (x.Length - 1));
        return Map(x.Length, i => centred[i] / deviation);
    }

    /// <summary>The Huber fit of y on (1, z) by plain reweighting, or on a constant alone if z is null.</summary>
    public static (double Intercept, double Slope, double Scale, double[] Weights) Huber(
        double[] y, double[]? z, double tolerance = 1e-7)
    {
        int n = y.Length;
        double a = Median(y), b = 0;
        for (int step = 0; ; step++)
        {
            double[] r = Map(n, i => y[i] - a - (b * (z?[i] ?? 0)));
            double scale = Mad(r), sw = 0, swz = 0, swzz = 0, swr = 0, swzr = 0;
            double[] w = Map(n, i => HuberWeight(r[i] / scale));
            for (int i = 0; i < n; i++)
            {
                double x = z?[i] ?? 0;
                sw = sw + w[i];
                swz = swz + (w[i] * x);
                swzz = swzz + (w[i] * x * x);
                swr = swr + (w[i] * r[i]);
                swzr = swzr + (w[i] * x * r[i]);
            }

            double db = z is null ? 0 : ((sw * swzr) - (swz * swr)) / ((sw * swzz) - (swz * swz));
            double da = (swr - (db * swz)) / sw;
            if (Math.Max(Math.Abs(da), Math.Abs(db)) <= tolerance * scale || step == 2000)
                return (a + da, b + db, scale, w);
            a = a + da;
            b = b + db;
        }
    }
}
