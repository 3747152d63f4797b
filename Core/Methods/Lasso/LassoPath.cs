using OrleansVif.Kernels;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Lasso;

/// <summary>
/// The lasso along glmnet's path of λ (Friedman, Hastie and Tibshirani, 2010). The coordinator descends on the columns that
/// the strong rule picks. The shards compute the gradient of all others, which checks that none was wrongly left out.
/// </summary>
internal sealed class LassoPath(SelectionContext context)
{
    private const int Steps = 100;
    private const int Folds = 10;

    /// <summary>glmnet's default tolerance, which serves along the path. The reported solution gets the finer one.</summary>
    private const double PathTolerance = 1e-7, FinalTolerance = 1e-18;

    private const long MostPathSteps = 100_000_000, MostFinalCells = 1_000_000_000;

    /// <summary>Cross-validation stops once its error has stayed above its minimum for this many values of λ.</summary>
    private const int Patience = 15;

    /// <summary>glmnet divides the variance by n, and our columns by n − 1.</summary>
    private readonly double _unit = Math.Sqrt((context.Rows - 1.0) / context.Rows);
    private readonly List<(int Candidate, Vec Z, Standardization Units, double Signature)> _columns = [];
    private readonly HashSet<int> _seen = [.. context.Design.Kept];
    private readonly List<int> _entered = [];
    private readonly List<LassoProblem> _problems = [new(context.Response.Y, null)];
    private readonly Vec _probe = Vec.Of<double>([.. Enumerable.Range(0, context.Rows).Select(row => new SeededRandom(0).Uniform(row))]);
    private List<(int Candidate, double Gradient)> _outside = [];
    private int _candidates = -1;

    private LassoProblem Whole => _problems[0];

    private Span<double> Work => context.Reader.Spare(context.Rows);

    public async Task<Outcome> RunAsync()
    {
        context.AddKept(term => TryAdd(term, penalty: 0));
        await SolveAsync(double.PositiveInfinity, double.PositiveInfinity, 0, final: true);
        double lambda = _outside.Select(term => term.Gradient).DefaultIfEmpty().Max();
        double ratio = Math.Pow(context.Rows < _candidates ? 1e-2 : 1e-4, 1.0 / (Steps - 1));
        if (lambda > 0) lambda = context.Options.Lambda is double wanted ? await DescendAsync(lambda, ratio, wanted) : await CrossValidateAsync(lambda, ratio);

        double[] beta = Whole.Coefficients;
        int[] chosen = [.. _entered.Where(j => beta[j + 1] != 0 || context.Design.Kept.Contains(_columns[j].Candidate))];
        return new Outcome([.. chosen.Select(j => _columns[j].Candidate)], _candidates, _candidates, IsExact: false)
        {
            Coefficients = [beta[0], .. chosen.Select(j => beta[j + 1])],
            Lambda = lambda,
            Standardized = chosen.Select(j => _columns[j]).ToDictionary(column => column.Candidate, column => new StandardTerm(column.Candidate, column.Z, column.Units)),
        };
    }

    /// <summary>Follows the path down to a given λ, and returns the λ that it reached.</summary>
    private async Task<double> DescendAsync(double start, double ratio, double wanted)
    {
        double lambda = Math.Max(start, wanted);
        while (lambda > wanted)
        {
            double[] before = Whole.Coefficients;
            double next = Math.Max(lambda * ratio, wanted);
            await SolveAsync(next, lambda, Math.Log(start / next) / Math.Log(start / wanted), final: false);
            if (IsOverFull())
            {
                Whole.Restore(before);
                break;
            }

            lambda = next;
        }

        return await FinishAsync(lambda, start);
    }

    /// <summary>Follows the paths of all folds side by side, and returns the λ with the least error.</summary>
    private async Task<double> CrossValidateAsync(double start, double ratio)
    {
        int folds = Math.Min(Folds, context.Rows);
        int[] order = new SeededRandom(context.Options.Seed, RandomPurpose.LassoFolds).Permutation(context.Rows);
        for (int fold = 0; fold < folds; fold++)
        {
            _problems.Add(new LassoProblem(context.Response.Y, Vec.Of<double>([.. order.Select(place => place % folds == fold ? 0.0 : 1)])));
            foreach (var column in _columns) _problems[^1].Add(column.Z, 0, Work);
        }

        (double Error, double Lambda, int Step, double[] Coefficients) best = (double.PositiveInfinity, start, 0, Whole.Coefficients);
        double lambda = start;
        for (int step = 0; step < Steps && step <= best.Step + Patience && Whole.Deviance > 1e-3 * Whole.NullDeviance; step++, lambda *= ratio)
        {
            await SolveAsync(lambda, lambda / ratio, SelectionContext.After(step / 4), final: false);
            if (step > 0 && IsOverFull(warns: best.Step == step - 1)) break;
            double error = _problems.Skip(1).Average(fold => fold.HeldOutError(Work));
            if (error < best.Error) best = (error, lambda, step, step == 0 ? best.Coefficients : Whole.Coefficients);
        }

        _problems.RemoveRange(1, folds);
        Whole.Restore(best.Coefficients);
        return await FinishAsync(best.Lambda, start);
    }

    private async Task<double> FinishAsync(double lambda, double start)
    {
        // At the start of the path every penalized coefficient is 0, and solving again could only add rounding.
        if (lambda < start) await SolveAsync(lambda, lambda, 1, final: true);
        else Whole.Restore([.. Whole.Coefficients.Take(1 + _columns.Count(column => context.Design.Kept.Contains(column.Candidate)))]);
        return lambda;
    }

    private bool IsOverFull(bool warns = true)
    {
        int fewer = Whole.Coefficients.Skip(1).Count(beta => beta != 0) - 1;
        return warns ? context.StopsWhenFull(fewer) : context.IsFull(fewer);
    }

    /// <summary>Solves every problem at one λ.</summary>
    private async Task SolveAsync(double lambda, double previous, double progress, bool final)
    {
        // The strong rule: a gradient seldom grows faster than λ falls.
        for (double threshold = (2 * lambda) - previous; ; threshold = lambda)
        {
            foreach (var (candidate, _) in _outside.Where(term => term.Gradient > threshold && _seen.Add(term.Candidate))) TryAdd(candidate, _unit);
            await Task.WhenAll(_problems.Select(problem => Task.Factory.StartNew(
                () => problem.Solve(lambda, final ? FinalTolerance : PathTolerance, final ? Math.Max(MostFinalCells / context.Rows, 1000) : MostPathSteps, context.Cancellation),
                context.Cancellation,
                TaskCreationOptions.None,
                TaskScheduler.Current)));

            double[] beta = Whole.Coefficients;
            _entered.AddRange([.. Enumerable.Range(0, _columns.Count).Where(j => beta[j + 1] != 0).Except(_entered).OrderByDescending(j => Math.Abs(beta[j + 1]))]);
            await SweepAsync(progress, [.. _entered.Where(j => beta[j + 1] != 0).Select(j => _columns[j].Candidate)]);
            if (!_outside.Exists(term => term.Gradient > lambda)) return;
        }
    }

    /// <summary>Finds the columns outside the working set with the largest gradients. Any others wait for a later sweep.</summary>
    private async Task SweepAsync(double progress, int[] terms)
    {
        var ranking = new Ranking(context.Design, capacity: Math.Max(_columns.Count, 200));
        var question = new GradientQuestion([.. _problems.Select(problem => problem.Gradient(1 / _unit))]);
        await context.SweepAsync(question, _seen, ranking.Offer, terms, progress, progress);
        _outside = [.. ranking.ToArray().Select(term => (term.Candidate, term.Score))];
        if (_candidates < 0) _candidates = ranking.Offered;
    }

    /// <summary>Adds a column to the working set, unless it is a copy of one there. A solution with both would not be unique.</summary>
    private bool TryAdd(int candidate, double penalty)
    {
        context.Memory.GrowTo(_columns.Count + 1);
        var (_, z, units) = context.Read(candidate);
        if (units.IsConstant) return false;
        double signature = Math.Abs(VectorMath.Dot(z, _probe));
        if (_columns.Exists(other => Math.Abs(other.Signature - signature) < 1e-6 && Math.Abs(VectorMath.Dot(z, other.Z)) > (context.Rows - 1) * (1 - 1e-12))) return false;
        if (penalty == 0) _entered.Add(_columns.Count);
        _columns.Add((candidate, z, units, signature));
        foreach (var problem in _problems) problem.Add(z, penalty, Work);
        return true;
    }
}
