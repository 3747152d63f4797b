using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using static OrleansVif.Tests.Oracle.Scalar;

namespace OrleansVif.Tests.Oracle;

/// <summary>Robust VIF regression with the default settings and ρ on all rows, one formula after another.</summary>
internal sealed class ScalarRobustVif
{
    private const int Window = 32;

    private readonly double[] _y;
    private readonly List<double[]> _x = [], _v = [];
    private double[] _residuals = [];
    private double[][] _q = [];

    private ScalarRobustVif(double[] response)
    {
        var (location, _, _, weights) = Huber(response, null, 1e-12);
        _y = Map(response.Length, i => response[i] - location);
        Add(Map(_y.Length, _ => 1), weights);
    }

    public static List<(double T, bool Accepted)> Run(
        double[] response, IReadOnlyList<double[]> columns, int threads = 1)
    {
        var model = new ScalarRobustVif(response);
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = threads };
        List<(double T, bool Accepted)> tests = [];
        double wealth = 0.5;
        int last = 0;
        foreach (double[][] window in columns.Chunk(Window))
        {
            var (z, w, t) = (new double[window.Length][], new double[window.Length][], new double[window.Length]);
            Parallel.For(
                0, window.Length, parallel, i => w[i] = Huber(model._y, z[i] = Standardize(window[i])).Weights);
            Parallel.For(0, window.Length, parallel, i => t[i] = model.Statistic(z[i], w[i]));
            for (int i = 0; i < window.Length; i++)
            {
                int j = tests.Count + 1;
                double alpha = Math.Min(0.4, wealth / (1 + j - last));
                tests.Add((t[i], 2 * Normal.CDF(0, 1, -Math.Abs(t[i])) < alpha));
                wealth += tests[^1].Accepted ? 0.05 : -alpha / (1 - alpha);
                if (!tests[^1].Accepted) continue;
                last = j;
                model.Add(z[i], w[i]);
                Parallel.For(i + 1, window.Length, parallel, later => t[later] = model.Statistic(z[later], w[later]));
            }
        }

        return tests;
    }

    private void Add(double[] column, double[] weights)
    {
        _x.Add(column);
        _v.Add(weights);
        var (x, v, y) = (Matrix<double>.Build.DenseOfColumnArrays(_x), Matrix<double>.Build.DenseOfColumnArrays(_v), Vector<double>.Build.Dense(_y));
        var rooted = v.PointwiseSqrt().PointwiseMultiply(x);
        double[] r0 = [.. y - (x * rooted.TransposeThisAndMultiply(rooted).Solve(v.PointwiseMultiply(x).TransposeThisAndMultiply(y)))];
        double scale = Mad(r0);
        var sqrtWeights = Vector<double>.Build.Dense(r0.Length, i => Math.Sqrt(TukeyWeight(r0[i] / scale)));
        var q = x.MapIndexed((i, _, value) => sqrtWeights[i] * value).QR(QRMethod.Thin).Q;
        var yw = sqrtWeights.PointwiseMultiply(y);
        _residuals = [.. yw - (q * q.TransposeThisAndMultiply(yw))];
        _q = q.ToColumnArrays();
    }

    private double Statistic(double[] term, double[] weights)
    {
        double[] z = Map(term.Length, i => Math.Sqrt(weights[i]) * term[i]);
        double zz = Dot(z, z);
        double gamma = Dot(z, _residuals) / zz;
        double sigma = Mad(Map(z.Length, i => _residuals[i] - (gamma * z[i])));
        double rho = 1 - (_q.Sum(column => Math.Pow(Dot(column, z), 2)) / zz);
        return gamma / Math.Sqrt(rho * sigma * sigma / (zz * 0.94999735));
    }
}
