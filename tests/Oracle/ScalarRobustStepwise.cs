using MathNet.Numerics.Distributions;

namespace OrleansVif.Tests.Oracle;

/// <summary>
/// Robust stepwise selection as docs/methods.md gives it, with no shortlist: every step scores all candidates.
/// It knows no kept terms, no exact fits and no limit on the size of the model.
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

            if (larger is null) break;
            _entered.Add([.. larger.Terms]);
            Fit = larger;
            DropWeakTerms();
        }
    }

    /// <summary>The final model.</summary>
    public ScalarGuardedFit Fit { get; private set; }

    /// <summary>A row for each try and each drop.</summary>
    public List<(string Term, double Alpha, double T, double P, bool Accepted)> Trace { get; } = [];

    /// <summary>How many terms only Huber's score found.</summary>
    public int EntriesByHuber { get; private set; }

    public int Drops { get; private set; }

    /// <summary>The entry test: whether a candidate may join, given the fit that holds it.</summary>
    private bool Enters(ScalarGuardedFit fit, ScalarGuard candidate) => fit.P(candidate) < _alpha;

    private bool Stays(ScalarGuard term) => Fit.P(term) < _alpha;

    /// <summary>Fits up to five of the best candidates, and returns the first fit whose new term passes.</summary>
    private ScalarGuardedFit? TryBest(ScalarGuardedFit scorer, double leastScore)
    {
        var best = _candidates.Except(Fit.Terms)
            .Select(term => (Term: term, Score: scorer.Score(term)))
            .Where(entry => entry.Score >= leastScore)
            .OrderByDescending(entry => entry.Score)
            .ThenBy(entry => entry.Term.Name, StringComparer.Ordinal)
            .Take(5);
        foreach (var (candidate, _) in best)
        {
            ScalarGuard[] terms = [.. Fit.Terms, candidate];
            if (_entered.Exists(set => set.SetEquals(terms))) continue;
            if (ScalarGuardedFit.Of(_y, terms) is not { } fit) continue;

            bool enters = Enters(fit, candidate);
            Trace.Add((candidate.Name, _alpha, fit.T(candidate), fit.P(candidate), enters));
            if (enters) return fit;
        }

        return null;
    }

    private void DropWeakTerms()
    {
        while (Fit.Terms.MinBy(term => Math.Abs(Fit.T(term))) is { } weakest && !Stays(weakest))
        {
            Trace.Add((weakest.Name, _alpha, Fit.T(weakest), Fit.P(weakest), false));
            Drops++;
            Fit = ScalarGuardedFit.Of(_y, [.. Fit.Terms.Except([weakest])])!;
        }
    }
}
