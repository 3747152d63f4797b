using OrleansVif.Selection;

namespace OrleansVif.Methods.Net;

/// <summary>
/// Solves the elastic net at one λ, on all rows and without each fold. The coordinator descends on the columns that the
/// strong rule picks. The shards compute the gradient of all others, which checks that none was wrongly left out.
/// </summary>
internal sealed class NetSolver
{
    private const long MostPathCells = 100_000_000_000, MostFinalCells = 1_000_000_000;

    /// <summary>Data of up to this many cells may be taken whole, which spares all sweeps but the first.</summary>
    private const long FewCells = 2_000_000;

    private const int FewestRanked = 200;

    private readonly SelectionContext _context;
    private readonly NetTask _task;
    private readonly List<NetProblem> _problems;
    private readonly List<int> _tried = [];
    private readonly HashSet<int> _seen;

    /// <summary>glmnet divides the variance by n, and our columns by n − 1.</summary>
    private readonly double _unit;

    /// <summary>The columns outside the working set with the largest gradients.</summary>
    private RankedCandidate[] _outside = [];

    private bool _isAnyOutside = true;

    public NetSolver(SelectionContext context, NetTask task)
    {
        _context = context;
        _task = task;
        _seen = [.. context.Design.Kept];
        _unit = Math.Sqrt((context.Rows - 1.0) / context.Rows);
        Set = new WorkingSet(context, task);
        _problems = [new NetProblem(Set, heldOut: null)];
        _problems.AddRange(Enumerable.Range(0, task.Folds.Count).Select(fold => new NetProblem(Set, fold)));
        context.AddKept(term => TryAdd(term, isPenalized: false));
    }

    public WorkingSet Set { get; }

    /// <summary>The problem on all rows, and then those of the folds.</summary>
    public IReadOnlyList<NetProblem> Problems => _problems;

    /// <summary>The candidates that were offered to the working set, in order.</summary>
    public IReadOnlyList<int> Tried => _tried;

    /// <summary>How far the method has come, for the reports that sweeps make.</summary>
    public double Progress { get; set; }

    /// <summary>The working set may double in one sweep. Any other columns wait for the next.</summary>
    private int Ranked => Math.Max(Set.Columns.Count, FewestRanked);

    /// <summary>
    /// Fits the kept terms. Returns the number of candidates, and the λ below which the first one enters.
    /// </summary>
    public async Task<(int Candidates, double Lambda)> StartAsync()
    {
        var unpenalized = new Penalty(0, 0);
        _problems[0].Solve(unpenalized, _task.Pace.FinalTolerance, MostFinalCells, _context.Cancellation);
        int count = _context.Matrix.Count;
        bool isSmall = count <= Set.ProductLimit && (long)count * _context.Rows <= FewCells;
        int candidates = await SweepAsync(_problems[..1], isSmall ? count : Ranked);
        double steepest = _outside.Length > 0 ? _outside[0].Score : 0;
        if (isSmall) Offer(_outside.Select(entry => entry.Candidate));
        return (candidates, steepest / (_task.Alpha * _unit));
    }

    /// <summary>Adds the candidates that are neither constant nor copies, nor were offered before.</summary>
    public void Offer(IEnumerable<int> candidates)
    {
        foreach (int candidate in candidates)
        {
            bool isNew = _seen.Add(candidate);
            if (!isNew) continue;
            _tried.Add(candidate);
            TryAdd(candidate, isPenalized: true);
        }
    }

    /// <summary>Solves the problems from number <paramref name="first"/> on, to the tolerance of a path.</summary>
    public Task SolveAsync(double lambda, double previous, int first = 0) =>
        SolveAsync(_problems[first..], lambda, previous, _task.Pace.Tolerance, MostPathCells);

    /// <summary>Solves the problem on all rows to the final tolerance.</summary>
    public Task PolishAsync(double lambda)
    {
        _outside = [];
        return SolveAsync(_problems[..1], lambda, lambda, _task.Pace.FinalTolerance, MostFinalCells);
    }

    /// <summary>Finds the gradients that a solve from number <paramref name="first"/> on would have left.</summary>
    public Task SweepAsync(int first) => SweepAsync(_problems[first..], Ranked);

    private async Task SolveAsync(
        List<NetProblem> problems, double lambda, double previous, double tolerance, long cells)
    {
        var penalty = PenaltyAt(lambda);

        // The strong rule: a gradient seldom grows faster than λ falls.
        double threshold = PenaltyAt((2 * lambda) - previous).Lasso;
        do
        {
            Offer(_outside.Where(entry => entry.Score > threshold).Select(entry => entry.Candidate));
            await ForEachAsync(problems, problem =>
            {
                problem.Solve(penalty, tolerance, cells, _context.Cancellation);
                return problem;
            });
            await SweepAsync(problems, Ranked);
            threshold = penalty.Lasso;
        }
        while (_outside.Length > 0 && _outside[0].Score > threshold);
    }

    private Penalty PenaltyAt(double lambda) =>
        new(lambda * _task.Alpha * _unit, lambda * (1 - _task.Alpha) * _unit * _unit / _task.Scale);

    private Task<T[]> ForEachAsync<T>(List<NetProblem> problems, Func<NetProblem, T> work) =>
        Task.WhenAll(problems.Select(problem => Task.Factory.StartNew(
            () => work(problem), _context.Cancellation, TaskCreationOptions.None, TaskScheduler.Current)));

    /// <summary>Finds the largest gradients outside the working set, and counts the candidates there.</summary>
    private async Task<int> SweepAsync(List<NetProblem> problems, int capacity)
    {
        double[] slopes = _problems[0].Slopes;
        var terms = Set.Columns.Where((_, j) => slopes[j] != 0).Select(column => column.Term.Candidate);
        if (!_isAnyOutside)
        {
            _context.Report(Progress, terms);
            return 0;
        }

        var ranking = new Ranking(_context.Design, capacity);
        var residuals = await ForEachAsync(problems, problem => problem.Gradient());
        var question = new GradientQuestion(residuals, _task.GuardKey);
        await _context.SweepAsync(question, _seen, ranking.Offer, [.. terms], Progress, Progress);
        _outside = ranking.ToArray();
        _isAnyOutside = ranking.Offered > 0;
        return ranking.Offered;
    }

    private bool TryAdd(int candidate, bool isPenalized)
    {
        if (Set.TryAdd(candidate, isPenalized) is not { } sums) return false;
        foreach (var problem in _problems) problem.Add(sums);
        return true;
    }
}
