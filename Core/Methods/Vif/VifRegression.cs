using System.Globalization;
using System.Runtime.CompilerServices;
using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Scanning;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Vif;

/// <summary>
/// Robust and classical VIF regression: one pass over the candidates under alpha-investing.
/// Candidates are scored a window at a time, on the bet that none is accepted. An acceptance changes the model,
/// so the rest of that window is scored again. The result is that of a serial run, whatever the windows.
/// </summary>
internal sealed class VifRegression
{
    /// <summary>A level at which a term needs |T| near 5, about what a test of 100,000 candidates at once would need.</summary>
    private const double Decayed = 1e-6;

    private readonly SelectionContext _context;
    private readonly WeightedModel _model;
    private readonly AlphaInvesting _investing;
    private readonly HashSet<int> _kept;
    private readonly int[]? _order;
    private int _position;

    public VifRegression(SelectionContext context)
    {
        (_context, _model, _investing, _kept) = (context, new WeightedModel(context), new AlphaInvesting(context.Options), [.. context.Design.Kept]);
        if (context.Options.Order == CandidateOrder.Random)
            _order = new SeededRandom(context.Options.Seed, RandomPurpose.ColumnOrder).Permutation(context.Matrix.Count);
        if (context.Resume is not { } checkpoint) return;
        _position = checkpoint.Position;
        _investing.Restore(checkpoint);
    }

    private bool CanGoOn => !_model.IsExact && !_investing.IsSpent && !_context.IsFull(_model.Terms.Count);

    public async Task<Outcome> RunAsync()
    {
        int count = _context.Matrix.Count;
        while (_position < count && CanGoOn) await _context.Scanner.AskAsync(Windows(), _context.Matrix, Take, _context.Cancellation);
        int unseen = await VariesQuestion.CountAsync(_context, Stream(_position, count - _position).Where(candidate => !_kept.Contains(candidate)));
        Explain(unseen);
        _model.AdviseOnRejectedRows();
        return new Outcome(_model.Terms, _investing.Tested + unseen, _investing.Tested, _model.IsExact) { Stream = _investing.Replay(), Standardized = _model.Standardized };
    }

    private IEnumerable<int> Stream(int start, int length) => _order is null ? Enumerable.Range(start, length) : new ArraySegment<int>(_order, start, length);

    /// <summary>The rest of the stream, to be scored against the model as it is now.</summary>
    private IEnumerable<(Question<Score>, int[])> Windows()
    {
        var weights = _context.Options.IsRobust ? CandidateWeights.Marginal : CandidateWeights.None;
        var subsample = Subsample.For(_model.Projection, _context.Options);
        for (int first = _position, start = first, count = _context.Matrix.Count; start < count;)
        {
            // The level only falls until the next acceptance, so this bound covers every close call in the window.
            double closeCall = 0.999 * Subsample.CloseCall * Tuning.CriticalValue(_investing.Alpha);
            int[] window = [.. Stream(start, Math.Min(_context.Scanner.WindowAfter(start - first), count - start))];
            yield return (new ScoreQuestion(weights, _context.Response, _model.Residuals, _model.Spread, _model.Projection, subsample, closeCall), window);
            start += window.Length;
        }
    }

    /// <summary>Tests the candidates of a window in order, up to the first acceptance. Returns whether later scores still hold.</summary>
    [MethodImpl(Lanes.Hot)]
    private bool Take(int[] window, Answers<Score> scores)
    {
        bool accepted = false;
        for (int i = 0; i < window.Length && !accepted && !_investing.IsSpent; i++, _position++)
            accepted = !scores[i].IsConstant && !_kept.Contains(window[i]) && Test(window[i], scores[i]);
        Record();
        return !accepted && !_investing.IsSpent;
    }

    private void Record()
    {
        _context.Report((double)_position / _context.Matrix.Count, _model.Terms);
        _context.Save(_model.Terms, new Checkpoint { Position = _position, Tested = _investing.Tested, Wealth = _investing.Wealth, AcceptedAt = [.. _investing.AcceptedAt] });
    }

    /// <summary>Step 6: tests one candidate at the level that the wealth affords.</summary>
    [MethodImpl(Lanes.Hot)]
    private bool Test(int candidate, Score score)
    {
        double alpha = _investing.Alpha;
        bool screenedOut = !double.IsNaN(score.ScreeningRho)
            && (double.IsNaN(score.Rho) || Math.Abs(score.T(score.ScreeningRho)) < Subsample.CloseCall * Tuning.CriticalValue(alpha));
        double rho = screenedOut ? score.ScreeningRho : score.Rho;
        bool accepted = !screenedOut && Tuning.TwoSidedP(score.T(rho)) < alpha;
        if (accepted && !_model.TryAdd(candidate, score.Fit)) (accepted, rho) = (false, 0);

        _context.Hooks.Trace?.Add(score.Describe(_context, candidate, alpha, rho, accepted) with { Wealth = _investing.Wealth });
        _investing.Settle(accepted);
        return accepted;
    }

    private void Explain(int unseen)
    {
        if (unseen > 0 && !_model.IsExact)
        {
            string why = _investing.IsSpent ? "the wealth ran out. A lower --max-alpha prevents that" : _context.WhyFull();
            _context.Warnings.Add($"The stream never saw {Wording.Number(unseen)} of {Wording.Count(_investing.Tested + unseen, "candidate")}, because {why}.");
        }

        var (turn, alpha) = _investing.Lowest;
        if (alpha < Decayed)
        {
            _context.Advice.Add(string.Create(
                CultureInfo.InvariantCulture,
                $"The test level fell to {alpha:0.0e0} by candidate {turn:N0}, where a term needed |T| above {Tuning.CriticalValue(alpha):0.0}, so late columns had little chance. --method robust-stepwise gives all columns the same one."));
        }
    }
}
