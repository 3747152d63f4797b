using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Lasso;

/// <summary>
/// The lasso along glmnet's path of λ (Friedman, Hastie and Tibshirani, 2010). The coordinator descends on the columns
/// that the strong rule picks. The shards compute the gradient of all others, which checks that none was wrongly left
/// out.
/// </summary>
internal sealed class LassoPath(SelectionContext context)
{
    private const int Steps = 100;
    private const int Folds = 10;

    /// <summary>
    /// glmnet's default tolerance, which serves along the path. The reported solution gets the finer one.
    /// </summary>
    private const double PathTolerance = 1e-7, FinalTolerance = 1e-18;

    private const long MostPathSteps = 100_000_000, MostFinalCells = 1_000_000_000;

    /// <summary>Cross-validation stops once its error has stayed above its minimum for this many values of λ.</summary>
    private const int Patience = 15;

    /// <summary>glmnet divides the variance by n, and our columns by n − 1.</summary>
    private readonly double _unit = Math.Sqrt((context.Rows - 1.0) / context.Rows);

    /// <summary>
    /// The working set, and the product of each of its columns with a random probe, which tells copies.
    /// </summary>
    private readonly List<WorkingColumn> _columns = [];

    private readonly Vec _probe = Probe(context.Rows);
    private readonly HashSet<int> _seen = [.. context.Design.Kept];

    /// <summary>Places in the working set, in order of entry into the model.</summary>
    private readonly List<int> _entered = [];

    /// <summary>The problem on all rows, and then those of the folds.</summary>
    private readonly List<LassoProblem> _problems = [new(context.Response.Y, null)];

    /// <summary>The columns outside the working set with the largest gradients.</summary>
    private RankedCandidate[] _outside = [];

    private int _candidates = -1;

    private LassoProblem Whole => _problems[0];

    private Span<double> Work => context.Reader.Spare(context.Rows);

    private bool IsOverFull => context.IsFull(Whole.Coefficients.Skip(1).Count(beta => beta != 0) - 1);

    public async Task<Outcome> RunAsync()
    {
        context.AddKept(term => TryAdd(term, penalty: 0));
        await SolveAsync(double.PositiveInfinity, double.PositiveInfinity, 0, final: true);
        double lambda = _outside is [var steepest, ..] ? steepest.Score : 0;
        double ratio = Math.Pow(context.Rows < _candidates ? 1e-2 : 1e-4, 1.0 / (Steps - 1));
        if (lambda > 0)
        {
            lambda = context.Options.Lambda is double wanted
                ? await DescendAsync(lambda, ratio, wanted)
                : await CrossValidateAsync(lambda, ratio);
        }

        double[] beta = Whole.Coefficients;
        int[] chosen = [.. _entered.Where(j => beta[j + 1] != 0 || IsKept(_columns[j]))];
        StandardTerm[] terms = [.. chosen.Select(j => _columns[j].Term)];
        return new Outcome([.. terms.Select(term => term.Candidate)], _candidates, _candidates, IsExact: false)
        {
            Coefficients = [beta[0], .. chosen.Select(j => beta[j + 1])],
            Lambda = lambda,
            Standardized = terms.ToDictionary(term => term.Candidate),
        };
    }

    private static Vec Probe(int rows) =>
        Vec.Of<double>([.. Enumerable.Range(0, rows).Select(row => new SeededRandom(0).Uniform(row))]);

    private bool IsKept(WorkingColumn column) => context.Design.Kept.Contains(column.Term.Candidate);

    /// <summary>Follows the path down to a given λ, and returns the λ that it reached.</summary>
    private async Task<double> DescendAsync(double start, double ratio, double wanted)
    {
        double lambda = Math.Max(start, wanted);
        while (lambda > wanted)
        {
            double[] before = Whole.Coefficients;
            double next = Math.Max(lambda * ratio, wanted);
            await SolveAsync(next, lambda, Math.Log(start / next) / Math.Log(start / wanted), final: false);
            if (IsOverFull)
            {
                context.WarnOfFullModel();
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
        AddFolds();
        var best = new PathPoint(Step: 0, start, Error: double.PositiveInfinity, Whole.Coefficients);
        double lambda = start;
        for (int step = 0; step < Steps && step <= best.Step + Patience; step++)
        {
            if (Whole.Deviance <= 1e-3 * Whole.NullDeviance) break;
            await SolveAsync(lambda, lambda / ratio, SelectionContext.ProgressAfter(step / 4), final: false);
            if (step > 0 && IsOverFull)
            {
                if (best.Step == step - 1) context.WarnOfFullModel();
                break;
            }

            double error = _problems.Skip(1).Average(fold => fold.HeldOutError(Work));
            if (error < best.Error)
                best = new PathPoint(step, lambda, error, step == 0 ? best.Coefficients : Whole.Coefficients);
            lambda *= ratio;
        }

        _problems.RemoveRange(1, _problems.Count - 1);
        Whole.Restore(best.Coefficients);
        return await FinishAsync(best.Lambda, start);
    }

    private void AddFolds()
    {
        var subjects = context.Design.Subjects;
        int folds = Math.Min(Folds, subjects?.Count ?? context.Rows);
        var random = new SeededRandom(context.Options.Seed, RandomPurpose.LassoFolds);
        int[] places = Subjects.Places(subjects, context.Rows, random);
        for (int fold = 0; fold < folds; fold++)
        {
            var mask = Vec.Of<double>([.. places.Select(place => place % folds == fold ? 0.0 : 1)]);
            var problem = new LassoProblem(context.Response.Y, mask);
            foreach (var column in _columns) problem.Add(column.Term.Z, 0, Work);
            _problems.Add(problem);
        }
    }

    private async Task<double> FinishAsync(double lambda, double start)
    {
        // At the start of the path every penalized coefficient is 0, and solving again could only add rounding.
        if (lambda < start) await SolveAsync(lambda, lambda, 1, final: true);
        else Whole.Restore([.. Whole.Coefficients.Take(1 + _columns.Count(IsKept))]);
        return lambda;
    }

    /// <summary>Solves every problem at one λ.</summary>
    private async Task SolveAsync(double lambda, double previous, double progress, bool final)
    {
        // The strong rule: a gradient seldom grows faster than λ falls.
        double threshold = (2 * lambda) - previous;
        do
        {
            foreach (var steep in _outside.Where(term => term.Score > threshold))
            {
                bool isNew = _seen.Add(steep.Candidate);
                if (isNew) TryAdd(steep.Candidate, _unit);
            }

            await Task.WhenAll(_problems.Select(problem => StartSolving(problem, lambda, final)));
            await SweepAsync(progress, NoteEntries());
            threshold = lambda;
        }
        while (Array.Exists(_outside, term => term.Score > lambda));
    }

    private Task StartSolving(LassoProblem problem, double lambda, bool final)
    {
        double tolerance = final ? FinalTolerance : PathTolerance;
        long steps = final ? Math.Max(MostFinalCells / context.Rows, 1000) : MostPathSteps;
        return Task.Factory.StartNew(
            () => problem.Solve(lambda, tolerance, steps, context.Cancellation),
            context.Cancellation,
            TaskCreationOptions.None,
            TaskScheduler.Current);
    }

    /// <summary>Records the columns that have just entered, the largest first, and returns the model's terms.</summary>
    private int[] NoteEntries()
    {
        double[] beta = Whole.Coefficients;
        var fresh = Enumerable.Range(0, _columns.Count).Where(j => beta[j + 1] != 0).Except(_entered);
        _entered.AddRange([.. fresh.OrderByDescending(j => Math.Abs(beta[j + 1]))]);
        return [.. _entered.Where(j => beta[j + 1] != 0).Select(j => _columns[j].Term.Candidate)];
    }

    /// <summary>Finds the largest gradients outside the working set. Any others wait for a later sweep.</summary>
    private async Task SweepAsync(double progress, int[] terms)
    {
        var ranking = new Ranking(context.Design, capacity: Math.Max(_columns.Count, 200));
        var question = new GradientQuestion([.. _problems.Select(problem => problem.Gradient(1 / _unit))]);
        await context.SweepAsync(question, _seen, ranking.Offer, terms, progress, progress);
        _outside = ranking.ToArray();
        if (_candidates < 0) _candidates = ranking.Offered;
    }

    /// <summary>
    /// Adds a column to the working set, unless it is a copy. A solution with both would not be unique.
    /// </summary>
    private bool TryAdd(int candidate, double penalty)
    {
        context.Memory.GrowTo(_columns.Count + 1);
        var term = context.Read(candidate);
        if (term.Units.IsConstant) return false;

        var column = new WorkingColumn(term, Math.Abs(VectorMath.Dot(term.Z, _probe)));
        if (_columns.Exists(column.IsCopyOf)) return false;
        if (penalty == 0) _entered.Add(_columns.Count);
        _columns.Add(column);
        foreach (var problem in _problems) problem.Add(term.Z, penalty, Work);
        return true;
    }

    private sealed record PathPoint(int Step, double Lambda, double Error, double[] Coefficients);

    private sealed record WorkingColumn(StandardTerm Term, double Signature)
    {
        public bool IsCopyOf(WorkingColumn other) =>
            Math.Abs(other.Signature - Signature) < 1e-6
            && Math.Abs(VectorMath.Dot(Term.Z, other.Term.Z)) > (Term.Z.Length - 1) * (1 - 1e-12);
    }
}
