using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using MathNet.Numerics.Statistics;
using OrleansVif.Kernels;
using OrleansVif.Methods.Stepwise;
using OrleansVif.Robust;
using OrleansVif.Terms;

namespace OrleansVif.Tests.Selection;

public class GuardedScoreTests
{
    [Fact]
    public void TheScoreOfATallCandidateFollowsItsFormula() =>
        ForAll(Gen.Select(Gen.Int[50, 30_000], Gen.Int[1, 6], Gen.Int), sample =>
    {
        var (n, k, seed) = sample;
        double[][] noise = Tables.Noise(n, k + 3, seed), x = noise[..k];
        double[] sqrtWeights = Array.ConvertAll(noise[k], Math.Abs), residuals = noise[k + 1];

        // A bounded candidate has no wild cell, so its guard only centres it.
        double[] candidate = [.. noise[k + 2].Select((value, i) => Math.Tanh(value + x[0][i]))];
        double median = candidate.Median();
        var z = Vector<double>.Build.Dense(n, i => sqrtWeights[i] * (candidate[i] - median));
        var weighted = Matrix<double>.Build.Dense(n, k, (i, j) => sqrtWeights[i] * x[j][i]);
        double expected = Math.Abs(z * Vector<double>.Build.Dense(residuals)) / (z - (weighted * weighted.QR(QRMethod.Thin).Solve(z))).L2Norm();

        Vec[] columns = [.. x.Select(column => Vec.Of<double>(column))];
        var model = new Projection(
            Vec.Of<double>(sqrtWeights), LeastSquares.Fit(columns, Vec.Of<double>(sqrtWeights), columns[0]).R, columns);
        using var data = Tables.Of(candidate);
        var matrix = new DesignMatrix(Vec.Empty, Vec.Of<TermSpec>([new TermSpec(0)]), Interactions: false);
        Close(
            expected,
            new GuardedScoreQuestion(model, Vec.Of<double>(residuals)).Answer(matrix, 0, new TermReader(data)),
            1e-10);
    }, count: 40);
}
