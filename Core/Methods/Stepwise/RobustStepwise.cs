using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Stepwise;

/// <summary>
/// Robust stepwise selection. A term belongs in the model if its Wald test in the guarded Tukey fit passes at the level
/// q/p, so that q false terms are expected among p candidates. Score statistics, which need no fit, are held against
/// t* = Φ⁻¹(1 − q/2p) to say which candidates are worth a try.
/// </summary>
internal sealed class RobustStepwise
{
    /// <summary>A candidate gets a try from this share of t*. Its own far rows can hide a part of its score.</summary>
    private const double WorthTrying = 0.8;

    /// <summary>How many candidates in a row may fail their try before the search gives up on a model.</summary>
    private const int Tries = 5;

    /// <summary>The best candidates of a sweep. They are scored again after each step, until one outside might be better.</summary>
    private const int Shortlist = 128;

    /// <summary>The fewest rows with no weight that a term could explain with a score of t*.</summary>
    private const int FewestRejected = 4;

    private readonly SelectionContext _context;
    private readonly Vec _ones;
    private readonly List<int[]> _visited;
    private readonly SortedSet<int> _unusable;
    private GuardedFit _fit;
    private int _sweeps, _candidates;
    private bool _isStopped;

    public RobustStepwise(SelectionContext context)
    {
        (_context, _ones) = (context, Vec.Filled(context.Rows, 1));
        _fit = GuardedFit.Of(context, [], _ones)!;
        context.AddKept(TryKeep);
        if (context.Resume is { Terms: var terms })
        {
            context.Memory.GrowTo(_fit.Terms.Length + terms.Length);
            _fit = GuardedFit.Of(context, [.. _fit.Terms, .. terms.Select(candidate => GuardedTerm.Read(context, candidate, _ones)!)], _ones)!;
        }

        (_visited, _unusable, _sweeps) = ([.. context.Resume?.Visited ?? []], [.. context.Resume?.Unusable ?? []], context.Resume?.Position ?? 0);
    }

    private IEnumerable<int> Terms => _fit.Terms.Select(term => term.Candidate);

    private double Alpha => Math.Min(_context.Options.FalseTerms / Math.Max(_candidates, 1), 0.5);

    private double Threshold => Tuning.CriticalValue(Alpha);

    public async Task<Outcome> RunAsync()
    {
        while (await SearchAsync() || await ExplainOutliersAsync())
        {
            if (_fit.IsExact) break;
            _context.Save(Terms, new Checkpoint { Visited = [.. _visited], Unusable = [.. _unusable], Position = _sweeps });
        }

        string[] left = [.. _unusable.Except(Terms).Select(_context.Design.NameOf)];
        if (left.Length > 0) _context.Warnings.Add($"Could not try {Wording.List(left)}: too few rows would be left without a wild cell.");
        return new Outcome([.. Terms], _candidates, _candidates, _fit.IsExact)
        {
            Rows = _fit.Rows,
            Guards = _fit.Terms.ToDictionary(term => term.Candidate, term => term.Guard),
        };
    }

    /// <summary>Sweeps all candidates once, and steps for as long as its shortlist holds the best one. Returns whether it stepped.</summary>
    private async Task<bool> SearchAsync()
    {
        var sweep = await SweepAsync(_fit);
        var ranked = sweep.ToArray();
        int[] shortlist = [.. ranked.Select(entry => entry.Candidate)];
        bool hasStepped = false;
        for (double least = WorthTrying * Threshold; TryAdd(ranked, least); least = Math.Max(least, sweep.Cutoff))
        {
            hasStepped = true;
            var again = new Ranking(_context.Design, Tries);
            await _context.Scanner.SweepAsync(_context.Matrix, _fit.Question, shortlist.Except(Terms), again.Offer, _context.Cancellation);
            ranked = again.ToArray();
        }

        return hasStepped && !_isStopped;
    }

    /// <summary>
    /// Tukey's ψ is 0 for outliers, so its score is blind to a term that would explain them, such as a dummy with a
    /// large effect on a minority. Huber's ψ sees that term.
    /// </summary>
    private async Task<bool> ExplainOutliersAsync() =>
        !_isStopped && !_fit.IsExact && _fit.Rejected >= FewestRejected
        && TryAdd((await SweepAsync(GuardedFit.Of(_context, _fit.Terms, _ones, Refit.Huber)!)).ToArray(), Threshold);

    private async Task<Ranking> SweepAsync(GuardedFit fit)
    {
        var ranking = new Ranking(_context.Design, Shortlist);
        HashSet<int> taken = [.. Terms, .. _context.Design.Kept];
        await _context.SweepAsync(fit.Question, taken, ranking.Offer, Terms, SelectionContext.After(2 * _sweeps), SelectionContext.After(2 * ++_sweeps));
        _candidates = ranking.Offered + Terms.Except(_context.Design.Kept).Count();
        return ranking;
    }

    /// <summary>Adds the first of the best candidates that passes in a fit, and then drops what no longer does.</summary>
    private bool TryAdd((double Score, int Candidate)[] ranked, double least)
    {
        foreach (var (_, candidate) in ranked.Take(Tries).TakeWhile(entry => entry.Score >= least && !_fit.IsExact))
        {
            int[] set = [.. Terms.Append(candidate).Order()];
            if (_visited.Exists(seen => seen.SequenceEqual(set))) continue;
            if (With(candidate) is not { } fit)
            {
                _unusable.Add(candidate);
                continue;
            }

            double t = fit.T(fit.Terms.Length - 1);
            bool passes = fit.P(t) < Alpha;
            if (passes && (_isStopped = _context.StopsWhenFull(_fit.Terms.Length))) return false;
            Record(candidate, t, fit.P(t), passes);
            if (!passes) continue;

            _visited.Add(set);
            _fit = fit;
            while (!_fit.IsExact && TryDrop())
            {
            }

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

    private bool TryDrop()
    {
        var (t, weakest) = _fit.Terms.Select((term, j) => (T: _fit.T(j), Term: term))
            .Where(entry => !_context.Design.Kept.Contains(entry.Term.Candidate)).DefaultIfEmpty().MinBy(entry => Math.Abs(entry.T));
        if (weakest is null || _fit.P(t) < Alpha || GuardedFit.Of(_context, [.. _fit.Terms.Where(term => term != weakest)], _ones) is not { } fit) return false;
        Record(weakest.Candidate, t, _fit.P(t), accepted: false);
        _fit = fit;
        return true;
    }

    private GuardedFit? With(int candidate)
    {
        _context.Memory.GrowTo(_fit.Terms.Length + 1);
        return GuardedTerm.Read(_context, candidate, _ones) is { } term ? GuardedFit.Of(_context, [.. _fit.Terms, term], _ones) : null;
    }

    private void Record(int candidate, double t, double p, bool accepted) =>
        _context.Hooks.Trace?.Add(new CandidateTest(_context.Design.NameOf(candidate), Alpha, t, p, accepted));
}
