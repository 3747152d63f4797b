using MathNet.Numerics.Distributions;

namespace OrleansVif.Tests.Oracle;

/// <summary>
/// Robust stepwise selection as docs/robust-stepwise.md gives it, with no shortlist: every step scores all candidates.
/// It knows no kept terms, no exact fits, no subjects, no far groups of cells and no limit on the size of the model.
/// </summary>
internal sealed class ScalarRobustStepwise
{
    private readonly double[] _y;
    private readonly ScalarGuard[] _candidates;
    private readonly double _alpha;
    private readonly List<HashSet<ScalarGuard>> _entered = [];

    /// <summary>Runs the selection.</summary>
    public ScalarRobustStepwise(double[] y, IEnumerable<(string Name, double[] Cells)> terms, double falseTerms = 0.05)
    {
        _y = y;
        _candidates = [.. terms.Select(term => new ScalarGuard(term.Name, term.Cells)).Where(term => !term.IsConstant)];
        _alpha = Math.Min(falseTerms / _candidates.Length, 0.5);
        Fit = ScalarGuardedFit.Of(y, [])!;

        double threshold = Normal.InvCDF(0, 1, 1 - (_alpha / 2));
        while (true)
        {
            var larger = TryBest(Fit, 0.8 * threshold);
            if (larger is null && Fit.RejectedRows >= 4)
            {
                larger = TryBest(ScalarGuardedFit.Of(y, Fit.Terms, stopsAtHuber: true)!, threshold);
                EntriesByHuber += larger is null ? 0 : 1;
            }

            if (larger is not null)
            {
                _entered.Add([.. larger.Terms]);
                Fit = larger;
                DropWeakTerms(term => Fit.P(term));
                continue;
            }

            var reviewed = Fit;
            DropWeakTerms(term => Fit.Decide(term, _alpha).P);
            if (Fit == reviewed) break;
        }
    }

    /// <summary>The final model.</summary>
    public ScalarGuardedFit Fit { get; private set; }

    /// <summary>A row for each try and each drop.</summary>
    public List<(string Term, double Alpha, double T, double P, bool Accepted)> Trace { get; } = [];

    /// <summary>How many terms only Huber's score found.</summary>
    public int EntriesByHuber { get; private set; }

    public int Drops { get; private set; }

    /// <summary>Each test that has decided a try, and how.</summary>
    public HashSet<(string Test, bool Accepted)> Decisions { get; } = [];

    /// <summary>Where the residuals are not plain, a score gives way to its own variance.</summary>
    private double Score(ScalarGuardedFit scorer, ScalarGuard term)
    {
        double score = scorer.Score(term);
        return Fit.IsPlain || score < 1 ? score : score / Math.Sqrt(Math.Max(scorer.Inflation(term) / 1.3, 1));
    }

    /// <summary>Fits up to five of the best candidates, and returns the first fit whose new term passes.</summary>
    private ScalarGuardedFit? TryBest(ScalarGuardedFit scorer, double leastScore)
    {
        var best = _candidates.Except(Fit.Terms)
            .Select(term => (Term: term, Score: Score(scorer, term)))
            .Where(entry => entry.Score >= leastScore)
            .OrderByDescending(entry => entry.Score)
            .ThenBy(entry => entry.Term.Name, StringComparer.Ordinal)
            .Take(5);
        foreach (var (candidate, _) in best)
        {
            ScalarGuard[] terms = [.. Fit.Terms, candidate];
            if (_entered.Exists(set => set.SetEquals(terms))) continue;
            if (ScalarGuardedFit.Of(_y, terms) is not { } fit) continue;

            var (p, test) = fit.Decide(candidate, _alpha);
            Trace.Add((candidate.Name, _alpha, fit.T(candidate), p, p < _alpha));
            Decisions.Add((test, p < _alpha));
            if (p < _alpha) return fit;
        }

        return null;
    }

    private void DropWeakTerms(Func<ScalarGuard, double> p)
    {
        while (Fit.Terms.MaxBy(p) is { } weakest && p(weakest) >= _alpha)
        {
            Trace.Add((weakest.Name, _alpha, Fit.T(weakest), p(weakest), false));
            Drops++;
            Fit = ScalarGuardedFit.Of(_y, [.. Fit.Terms.Except([weakest])])!;
        }
    }
}
