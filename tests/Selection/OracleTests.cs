using CsCheck;
using OrleansVif.Kernels;
using OrleansVif.Methods.Vif;
using OrleansVif.Planning;
using OrleansVif.Robust;
using OrleansVif.Running;
using OrleansVif.Scanning;
using OrleansVif.Selection;
using OrleansVif.Tests.Oracle;

namespace OrleansVif.Tests.Selection;

/// <summary>The tuned path against the plain one, and against properties that the mathematics promises.</summary>
public class OracleTests
{
    public static TheoryData<Contamination> Contaminations => [.. Enum.GetValues<Contamination>()];

    [Theory, MemberData(nameof(Contaminations))]
    public async Task RobustVifAgreesWithTheScalarOracle(Contamination contamination)
    {
        for (int seed = 1; seed <= 3; seed++)
        {
            using var data = new SimulatedData(new SimulationOptions { Rows = 300 + (37 * seed), Columns = 60, Theta = 0.3 * (seed - 1), Contamination = contamination, Seed = seed });
            var expected = ScalarRobustVif.Run(data.Cells(0), [.. Enumerable.Range(1, 60).Select(data.Cells)]);
            var trace = (await data.SelectAsync(Tables.Y with { Subsample = SelectionOptions.AllRows })).Trace!;
            Assert.Equal(expected.Select(test => test.Accepted), trace.Select(test => test.Accepted));
            Assert.All(trace, (test, j) => Close(expected[j].T, test.T, 1e-4));
        }
    }

    [Fact]
    public void MarginalFitsSolveTheHuberEquations() =>
        ForAll(Gen.Select(Gen.Int[40, 900], Gen.Int, Gen.Int[0, 3]), sample =>
    {
        var (n, seed, shape) = sample;
        double[][] noise = Tables.Noise(n, 3, seed);
        double[] z = Scalar.Standardize(
            Scalar.Map(n, i => shape switch { 0 => i < 3 ? 1 : 0, 1 => Math.Exp(2 * noise[0][i]), _ => noise[0][i] }));
        double[] y = Scalar.Map(
            n, i => shape == 3 ? Math.Round(z[i] + (2 * noise[1][i])) : z[i] + (noise[1][i] / noise[2][i]));
        var order = new OrderStatistics(n);
        var response = CentredResponse.Of(Vec.Of<double>(y), ScaleRule.For(y, order, false)!.Value, order);
        var fit = MarginalFit.Solve(z, response, order);

        double[] r = Scalar.Map(n, i => y[i] - response.Location - fit.Intercept - (fit.Slope * z[i]));
        double[] psi = Scalar.Map(n, i => Math.Clamp(r[i] / fit.Scale, -1.345, 1.345));
        Close(Scalar.Mad(r), fit.Scale, 1e-5, 0);
        Close(0, psi.Sum() / n, 1e-6);
        Close(0, Scalar.Dot(psi, z) / n, 1e-6);
    });

    [Theory, MemberData(nameof(Tables.Methods), MemberType = typeof(Tables))]
    public async Task UnitsAndOriginsChangeNoTerm(Method method)
    {
        using var data = new SimulatedData(new SimulationOptions { Rows = 400, Columns = 30, Contamination = Contamination.Response }).Copy();
        using var moved = data.Copy(
            (name, cells) => VectorMath.Rescale(cells, name.Length * 1e3, name == "y" ? 1e-9 : -1e6, cells));
        var (before, after) = (await data.SelectAsync(Tables.Y with { Method = method }), await moved.SelectAsync(Tables.Y with { Method = method }));
        Assert.Equal(before.Selected, after.Selected);
        Assert.All(
            before.Coefficients.Zip(after.Coefficients).Skip(1),
            pair => Close(-1e-15 * pair.First.Estimate, pair.Second.Estimate, 1e-6, 0));
    }

    [Fact]
    public async Task TheSubsampleScreensButChangesNoDecision()
    {
        using var data = new SimulatedData(new SimulationOptions { Rows = 2000, Columns = 300, Theta = 0.85, Contamination = Contamination.Outliers }).Copy();
        var (screened, full) = (await data.SelectAsync(Tables.Y), await data.SelectAsync(Tables.Y with { Subsample = SelectionOptions.AllRows }));
        Assert.Equal(full.Trace!.Where(test => test.Accepted), screened.Trace!.Where(test => test.Accepted));
        Assert.InRange(full.Trace!.Zip(screened.Trace!).Count(pair => pair.First.Rho != pair.Second.Rho), 200, 300);
    }

    [Fact]
    public async Task ScoringACandidateAllocatesNothing()
    {
        using var data = new SimulatedData(new SimulationOptions { Rows = 500, Columns = 30 }).Copy();
        using var pool = new ComputePool(1);
        var (scanner, options) = (new LocalScanner(data, pool), Tables.Y with { Interactions = true, MaxTerms = 0 });
        var design = await new Planner(scanner, options).PlanAsync(null, Token);
        using var room = MemoryEstimate.ForModel(design, options);
        var (context, _) = await SelectionRun.SelectAsync(design, scanner, options, room, new SelectionHooks(), Token);
        var model = new WeightedModel(context);
        var question = model.Question(CandidateWeights.Marginal, ScreeningRows.For(model.Projection, options), 1);
        question.Answer(context.Matrix, 0, context.Reader);
        question.Answer(context.Matrix, 30, context.Reader);

        long before = GC.GetAllocatedBytesForCurrentThread();
        for (int candidate = 0; candidate < context.Matrix.Count; candidate++)
            question.Answer(context.Matrix, candidate, context.Reader);
        Assert.Equal(0, GC.GetAllocatedBytesForCurrentThread() - before);
    }
}
