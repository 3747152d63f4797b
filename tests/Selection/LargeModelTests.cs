using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using OrleansVif.Kernels;
using OrleansVif.Methods.Stepwise;
using OrleansVif.Robust;
using OrleansVif.Terms;
using OrleansVif.Tests.Oracle;
using static OrleansVif.Tests.Oracle.Scalar;

namespace OrleansVif.Tests.Selection;

/// <summary>The economies of large models change no answer.</summary>
public class LargeModelTests
{
    private static SelectionOptions Stepwise => Tables.Y with { Method = Method.RobustStepwise };

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task SeveralStepsAtOnceEndWhereSingleStepsDo(int seed)
    {
        // Each of the last ten candidates is a close proxy of a true term.
        double[][] noise = Tables.Noise(500, 42, seed), x = noise[..30];
        double[][] proxies = [.. noise[30..40].Select((own, j) => Map(500, i => x[16 + j][i] + (0.5 * own[i])))];
        double[] y = Map(500, i => Enumerable.Range(0, 26).Sum(j => (3 - (0.08 * j)) * x[j][i])
            + (noise[40][i] * (i % 10 == 0 ? 20 : 1)));
        using var data = Tables.Of(y, [.. x, .. proxies]);
        var result = await data.SelectAsync(Stepwise);
        var oracle = new ScalarRobustStepwise(y, x.Concat(proxies).Select((cells, j) => ($"x{j}", cells)));

        Assert.Equal(oracle.Fit.Terms.Select(term => term.Name).Order(), result.Selected.Order());

        // The last term to enter was tested in the fit of all that were then in the model.
        var last = result.Trace!.Last(test => test.Accepted);
        var before = result.Trace!.TakeWhile(test => test != last).GroupBy(test => test.Term);
        var names = before.Where(tests => tests.Last().Accepted).Select(tests => tests.Key).Append(last.Term);
        ScalarGuard[] terms = [.. names.Select(name => new ScalarGuard(name, data.Cells(name)))];
        Close(ScalarGuardedFit.Of(y, terms)!.T(terms[^1]), last.T, 1e-3);
    }

    [Theory]
    [InlineData(17)]
    [InlineData(21)]
    public async Task SeveralStepsAtOnceStopAtTheLimitOnTerms(int limit)
    {
        double[][] x = Tables.Noise(600, 31, seed: 3);
        using var data = Tables.Of(Map(600, i => x.Sum(column => column[i])), x[..30]);
        var result = await data.SelectAsync(Stepwise with { MaxTerms = limit });
        Assert.Equal(limit, result.Selected.Count);
        Assert.Contains(result.Warnings, warning => warning.Contains("--max-terms", StringComparison.Ordinal));
    }

    [Fact]
    public void TheQuickSolverKeepsItsDigitsAsColumnsGrowCollinear() =>
        ForAll(Gen.Select(Gen.Int[30, 600], Gen.Int[2, 11], Gen.Int[0, 6], Gen.Int), sample =>
    {
        var (n, k, digits, seed) = sample;
        double[][] noise = Tables.Noise(n, k + 2, seed), x = noise[..k];
        x[^1] = Map(n, i => x[0][i] + (Math.Pow(10, -digits) * x[^1][i]));
        double[] sqrtWeights = Array.ConvertAll(noise[k], Math.Abs), y = noise[k + 1];
        var expected = Matrix<double>.Build.Dense(n, k, (i, j) => sqrtWeights[i] * x[j][i])
            .Svd().Solve(Vector<double>.Build.Dense(n, i => sqrtWeights[i] * y[i]));

        Vec[] columns = [.. x.Select(column => Vec.Of<double>(column))];
        double[] actual = LeastSquares.FitQuickly(columns, Vec.Of<double>(sqrtWeights), Vec.Of<double>(y)).Coefficients;
        Assert.InRange((Vector<double>.Build.Dense(actual) - expected).L2Norm() / expected.L2Norm(), 0, 1e-7);
    }, count: 8);

    [Fact]
    public void AScoreDoesNotDependOnTheCandidatesBesideIt() =>
        ForAll(Gen.Select(Gen.Int[20, 1200], Gen.Int[1, 7], Gen.Int), sample =>
    {
        var (n, k, seed) = sample;
        double[][] noise = Tables.Noise(n, k + 6, seed);
        Vec[] columns = [.. noise[..k].Select(column => Vec.Of<double>(column))];
        var ones = Vec.Filled(n, 1);
        var model = new Projection(ones, LeastSquares.Fit(columns, ones, ones).R, columns);
        var question = new GuardedScoreQuestion(model, Vec.Of<double>(noise[k]));
        using var data = Tables.Of(noise[k + 1], noise[(k + 2)..]);
        var terms = Vec.Of<TermSpec>([.. Enumerable.Range(0, 5).Select(column => new TermSpec(column))]);
        var matrix = new DesignMatrix(Vec.Empty, terms, Interactions: true);

        long[] candidates = [.. Enumerable.Sequence(0, matrix.Count - 1, 1)];
        byte[] together = new byte[candidates.Length * sizeof(double)];
        question.Answer(matrix, candidates, new TermReader(data), together);
        Assert.All(candidates, candidate => Assert.Equal(
            question.Answer(matrix, candidate, new TermReader(data)),
            BitConverter.ToDouble(together, (int)candidate * sizeof(double))));
    }, count: 30);
}
