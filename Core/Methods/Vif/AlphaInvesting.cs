using OrleansVif.Selection;

namespace OrleansVif.Methods.Vif;

/// <summary>The wealth of a stream of tests (Foster and Stine, 2008), and the level that it affords the next one.</summary>
internal sealed class AlphaInvesting(SelectionOptions options)
{
    private readonly bool _dense = options.SpendingRule == Spending.Dense;
    private readonly List<int> _acceptedAt = [];

    public double Wealth { get; private set; } = options.Wealth ?? (options.SpendingRule == Spending.Dense ? 0.5 : 0.05);

    public int Tested { get; private set; }

    /// <summary>The turns, from 1, on which candidates were accepted.</summary>
    public IReadOnlyList<int> AcceptedAt => _acceptedAt;

    /// <summary>The first test that had the lowest level so far.</summary>
    public (int Turn, double Alpha) Lowest { get; private set; } = (0, 1);

    /// <summary>Whether the wealth is gone, to rounding. Only an uncapped dense stream can get there.</summary>
    public bool IsSpent => Wealth <= 1e-14;

    /// <summary>The level of the next test. It can only fall until a candidate is accepted.</summary>
    public double Alpha
    {
        get
        {
            int j = Tested + 1, f = _acceptedAt.Count > 0 ? _acceptedAt[^1] : 0;
            return Math.Min(options.MaxAlpha, Wealth / (_dense ? 1.0 + j - f : 2.0 * j));
        }
    }

    public void Settle(bool accepted)
    {
        double alpha = Alpha;
        if (!_dense) Wealth -= alpha;
        else if (!accepted) Wealth -= Math.Min(alpha / (1 - alpha), Wealth);
        Tested++;
        if (alpha < Lowest.Alpha) Lowest = (Tested, alpha);
        if (!accepted) return;
        Wealth += options.Payout;
        _acceptedAt.Add(Tested);
    }

    /// <summary>Every test so far. The turns of the acceptances determine all wealth and levels.</summary>
    public IEnumerable<StreamStep> Replay()
    {
        var again = new AlphaInvesting(options);
        while (again.Tested < Tested)
        {
            bool accepted = again._acceptedAt.Count < _acceptedAt.Count && _acceptedAt[again._acceptedAt.Count] == again.Tested + 1;
            yield return new StreamStep(again.Tested + 1, again.Wealth, again.Alpha, accepted);
            again.Settle(accepted);
        }
    }

    public void Restore(Checkpoint checkpoint)
    {
        (Wealth, Tested) = (checkpoint.Wealth, checkpoint.Tested);
        _acceptedAt.AddRange(checkpoint.AcceptedAt);
        if (Tested > 0) Lowest = Replay().Select(step => (step.Turn, step.Alpha)).MinBy(step => step.Alpha);
    }
}
