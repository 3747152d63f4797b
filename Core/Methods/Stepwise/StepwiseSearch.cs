using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Stepwise;

/// <summary>
/// Robust stepwise selection. A term belongs in the model if its Wald test in the guarded Tukey fit passes at the level
/// q/p, so that q false terms are expected among p candidates. Score statistics, which need no fit, are held against
/// t* = Φ⁻¹(1 − q/2p) to say which candidates are worth a try.
/// </summary>
internal sealed class StepwiseSearch
{
    /// <summary>A candidate gets a try from this share of t*. Its own far rows can hide a part of its score.</summary>
    private const double WorthTrying = 0.8;

    /// <summary>How many candidates in a row may fail their try before the search gives up on a model.</summary>
    private const int Tries = 5;

    /// <summary>
    /// The best candidates of a sweep. They are scored again after each step, until one outside might be better.
    /// </summary>
    private const int Shortlist = 128;

    /// <summary>The fewest rows with no weight that a term could explain with a score of t*.</summary>
    private const int FewestRejected = 4;

    private readonly SelectionContext _context;
    private readonly Vec _ones;
    private readonly List<int[]> _visited = [];
    private readonly SortedSet<int> _unusable = [];
    private GuardedFit _fit;
    private int _sweeps, _candidates;
    private bool _isStopped;

    public StepwiseSearch(SelectionContext context)
    {
        _context = context;
        _ones = Vec.Filled(context.Rows, 1);
        _fit = GuardedFit.Of(context, [], _ones)!;
        context.AddKept(TryKeep);
        if (context.Resume is StepwiseCheckpoint checkpoint) Restore(checkpoint);
    }

    private IEnumerable<int> Terms => _fit.Terms.Select(term => term.Candidate);

    private double Alpha => Math.Min(_context.Options.FalseTerms / Math.Max(_candidates, 1), 0.5);

    private double Threshold => Tuning.CriticalValue(Alpha);

    public async Task<Outcome> RunAsync()
    {
        while (true)
        {
            bool hasStepped = await SearchAsync();
            if (!hasStepped) hasStepped = await ExplainOutliersAsync();
            if (!hasStepped || _fit.IsExact) break;
            _context.Save(Terms, new StepwiseCheckpoint(_sweeps, [.. _visited], [.. _unusable]));
        }

        string[] left = [.. _unusable.Except(Terms).Select(_context.Design.NameOf)];
        if (left.Length > 0)
        {
            _context.Warnings.Add(
                $"Could not try {Wording.List(left)}: too few rows would be left without a wild cell.");
        }

        return new Outcome([.. Terms], _candidates, _candidates, _fit.IsExact)
        {
            Rows = _fit.Rows,
            Guards = _fit.Terms.ToDictionary(term => term.Candidate, term => term.Guard),
        };
    }

    private void Restore(StepwiseCheckpoint checkpoint)
    {
        _context.Memory.GrowTo(_fit.Terms.Length + checkpoint.Terms.Length);
        var terms = checkpoint.Terms.Select(candidate => GuardedTerm.Read(_context, candidate, _ones)!);
        _fit = GuardedFit.Of(_context, [.. _fit.Terms, .. terms], _ones)!;
        _visited.AddRange(checkpoint.Visited);
        _unusable.UnionWith(checkpoint.Unusable);
        _sweeps = checkpoint.Sweeps;
    }

    /// <summary>
    /// Sweeps all candidates once, and steps while its shortlist holds the best one. Returns whether it stepped.
    /// </summary>
    private async Task<bool> SearchAsync()
    {
        var sweep = await SweepAsync(_fit);
        var ranked = sweep.ToArray();
        int[] shortlist = [.. ranked.Select(entry => entry.Candidate)];
        double least = WorthTrying * Threshold;
        bool hasStepped = false;
        while (true)
        {
            bool isAdded = AddFirstThatPasses(ranked, least);
            if (!isAdded) return hasStepped && !_isStopped;

            hasStepped = true;
            least = Math.Max(least, sweep.Cutoff);
            var again = new Ranking(_context.Design, Tries);
            await _context.Scanner.SweepAsync(
                _context.Matrix, _fit.Question, shortlist.Except(Terms), again.Offer, _context.Cancellation);
            ranked = again.ToArray();
        }
    }

    /// <summary>
    /// Tukey's ψ is 0 for outliers, so its score is blind to a term that would explain them, such as a dummy with a
    /// large effect on a minority. Huber's ψ sees that term.
    /// </summary>
    private async Task<bool> ExplainOutliersAsync()
    {
        if (_isStopped || _fit.IsExact || _fit.Rejected < FewestRejected) return false;
        var sweep = await SweepAsync(GuardedFit.Of(_context, _fit.Terms, _ones, Refit.Huber)!);
        return AddFirstThatPasses(sweep.ToArray(), Threshold);
    }

    private async Task<Ranking> SweepAsync(GuardedFit fit)
    {
        var ranking = new Ranking(_context.Design, Shortlist);
        HashSet<int> taken = [.. Terms, .. _context.Design.Kept];
        double from = SelectionContext.ProgressAfter(2 * _sweeps);
        _sweeps++;
        double to = SelectionContext.ProgressAfter(2 * _sweeps);
        await _context.SweepAsync(fit.Question, taken, ranking.Offer, Terms, from, to);
        _candidates = ranking.Offered + Terms.Except(_context.Design.Kept).Count();
        return ranking;
    }

    /// <summary>
    /// Adds the first of the best candidates that passes in a fit, and then drops what no longer does.
    /// </summary>
    private bool AddFirstThatPasses(RankedCandidate[] ranked, double least)
    {
        if (_fit.IsExact) return false;
        foreach (var (candidate, _) in ranked.Take(Tries).TakeWhile(entry => entry.Score >= least))
        {
            int[] set = [.. Terms.Append(candidate).Order()];
            if (_visited.Exists(seen => seen.SequenceEqual(set))) continue;
            if (With(candidate) is not { } fit)
            {
                _unusable.Add(candidate);
                continue;
            }

            double t = fit.T(fit.Terms.Length - 1);
            double p = fit.P(t);
            bool passes = p < Alpha;
            if (passes && _context.IsFull(_fit.Terms.Length))
            {
                _isStopped = true;
                _context.WarnOfFullModel();
                return false;
            }

            Record(candidate, t, p, passes);
            if (!passes) continue;

            _visited.Add(set);
            _fit = fit;
            DropWhatFails();
            return true;
        }

        return false;
    }

    private bool TryKeep(int candidate)
    {
        if (With(candidate) is not { } fit || fit.IsRedundant(fit.Terms.Length - 1)) return false;
        _fit = fit;
        return true;
    }

    /// <summary>Drops the weakest term for as long as it fails its test.</summary>
    private void DropWhatFails()
    {
        while (!_fit.IsExact)
        {
            int[] free = [.. Enumerable.Range(0, _fit.Terms.Length).Where(j => !IsKept(_fit.Terms[j]))];
            if (free.Length == 0) return;

            int weakest = free.MinBy(j => Math.Abs(_fit.T(j)));
            double t = _fit.T(weakest);
            double p = _fit.P(t);
            if (p < Alpha) return;

            var smaller = GuardedFit.Of(_context, [.. _fit.Terms.Where((_, j) => j != weakest)], _ones);
            if (smaller is null) return;
            Record(_fit.Terms[weakest].Candidate, t, p, accepted: false);
            _fit = smaller;
        }
    }

    private bool IsKept(GuardedTerm term) => _context.Design.Kept.Contains(term.Candidate);

    private GuardedFit? With(int candidate)
    {
        _context.Memory.GrowTo(_fit.Terms.Length + 1);
        var term = GuardedTerm.Read(_context, candidate, _ones);
        return term is null ? null : GuardedFit.Of(_context, [.. _fit.Terms, term], _ones);
    }

    private void Record(int candidate, double t, double p, bool accepted) =>
        _context.Hooks.Trace?.Add(new CandidateTest(_context.Design.NameOf(candidate), Alpha, t, p, accepted));
}
