using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Tests.Oracle;

namespace OrleansVif.Benchmarks.Kernels;

/// <summary>Each hand-written kernel beside the library or the plain code that it replaces.</summary>
[MemoryDiagnoser, CategoriesColumn, GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
public class KernelBenchmarks
{
    /// <summary>Calls take turns among this many columns, so that the branch predictor cannot learn one.</summary>
    private const int Columns = 64;

    private const int ModelColumns = 10;

    private double[][] _plain = [];
    private Vec[] _aligned = [];
    private double[] _y = [];
    private Vec _ones = Vec.Empty;
    private OrderStatistics _order = null!;
    private CentredResponse _response = null!;
    private Matrix<double> _model = null!;
    private int _turn;

    [Params(5000)]
    public int Rows { get; set; }

    [GlobalSetup]
    public void Setup()
    {
        using var data = new SimulatedData(
            new SimulationOptions { Rows = Rows, Columns = Columns, Contamination = Contamination.Outliers });
        _y = data.Read(0, new double[Rows]).ToArray();
        _plain =
            [.. Enumerable.Range(1, Columns).Select(j => Scalar.Standardize(data.Read(j, new double[Rows]).ToArray()))];
        _aligned = [.. _plain.Select(column => Vec.Of<double>(column))];
        _order = new OrderStatistics(Rows);
        _ones = Vec.Filled(Rows, 1);
        _model = Matrix<double>.Build.DenseOfColumnArrays(_plain[..ModelColumns]);
        _response = CentredResponse.Of(Vec.Of<double>(_y), ScaleRule.For(_y, _order, false)!.Value, _order);
    }

    [Benchmark(Baseline = true), BenchmarkCategory("dot")]
    public double DotScalar() => Scalar.Dot(_plain[Next()], _y);

    [Benchmark, BenchmarkCategory("dot")]
    public double Dot() => VectorMath.Dot(_aligned[Next()], _response.Y);

    [Benchmark(Baseline = true), BenchmarkCategory("median")]
    public double MedianMathNet() => Scalar.Median(_plain[Next()]);

    [Benchmark, BenchmarkCategory("median")]
    public double Median() => _order.Median(new Deviations(_aligned[Next()]), Guess.None);

    [Benchmark, BenchmarkCategory("median")]
    public double MedianNearGuess() => _order.Median(new Deviations(_aligned[Next()]), new Guess(0, 0.04));

    [Benchmark(Baseline = true), BenchmarkCategory("marginal fit")]
    public double MarginalFitScalar() => Scalar.Huber(_y, _plain[Next()]).Slope;

    [Benchmark, BenchmarkCategory("marginal fit")]
    public double MarginalFitNewton() => MarginalFit.Solve(_aligned[Next()], _response, _order).Slope;

    [Benchmark(Baseline = true), BenchmarkCategory("QR")]
    public double LeastSquaresMathNet() => _model.QR(QRMethod.Thin).Solve(Vector<double>.Build.Dense(_y))[0];

    [Benchmark, BenchmarkCategory("QR")]
    public double LeastSquaresByBlocks() =>
        LeastSquares.Fit(_aligned[..ModelColumns], _ones, _response.Y).Coefficients[0];

    private int Next() => _turn = (_turn + 1) % Columns;
}
