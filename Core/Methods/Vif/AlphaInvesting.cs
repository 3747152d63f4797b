namespace OrleansVif.Methods.Vif;

/// <summary>
/// The wealth of a stream of tests (Foster and Stine, 2008), and the level that it affords the next one.
/// </summary>
internal sealed class AlphaInvesting(SelectionOptions options, Spending spending)
{
    private readonly List<int> _acceptedAt = [];

    public double Wealth { get; private set; } = options.Wealth ?? (spending == Spending.Dense ? 0.5 : 0.05);

    public int Tested { get; private set; }

    /// <summary>The lowest level of any test so far.</summary>
    public double LowestAlpha { get; private set; } = 1;

    /// <summary>The first turn that had that level.</summary>
    public int LowestTurn { get; private set; }

    /// <summary>Whether the wealth is gone, to rounding. Only an uncapped dense stream can get there.</summary>
    public bool IsSpent => Wealth <= 1e-14;

    /// <summary>The level of the next test. It can only fall until a candidate is accepted.</summary>
    public double Alpha
    {
        get
        {
            int j = Tested + 1;
            int f = _acceptedAt.Count > 0 ? _acceptedAt[^1] : 0;
            return Math.Min(options.MaxAlpha, Wealth / (spending == Spending.Dense ? 1.0 + j - f : 2.0 * j));
        }
    }

    /// <summary>Pays for a test, and collects the payout if it accepted its candidate.</summary>
    public void Settle(bool accepted)
    {
        double alpha = Alpha;
        if (spending != Spending.Dense) Wealth -= alpha;
        else if (!accepted) Wealth -= Math.Min(alpha / (1 - alpha), Wealth);

        Tested++;
        NoteLevel(Tested, alpha);
        if (!accepted) return;
        Wealth += options.Payout;
        _acceptedAt.Add(Tested);
    }

    /// <summary>Every test so far. The turns of the acceptances determine all wealth and levels.</summary>
    public IEnumerable<StreamStep> Replay()
    {
        var again = new AlphaInvesting(options, spending);
        while (again.Tested < Tested)
        {
            int turn = again.Tested + 1;
            int acceptances = again._acceptedAt.Count;
            bool accepted = acceptances < _acceptedAt.Count && _acceptedAt[acceptances] == turn;
            yield return new StreamStep(turn, again.Wealth, again.Alpha, accepted);
            again.Settle(accepted);
        }
    }

    public VifCheckpoint Save(int position) => new(position, Tested, Wealth, [.. _acceptedAt]);

    public void Restore(VifCheckpoint checkpoint)
    {
        Wealth = checkpoint.Wealth;
        Tested = checkpoint.Tested;
        _acceptedAt.AddRange(checkpoint.AcceptedAt);
        foreach (var step in Replay()) NoteLevel(step.Turn, step.Alpha);
    }

    private void NoteLevel(int turn, double alpha)
    {
        if (alpha >= LowestAlpha) return;
        LowestAlpha = alpha;
        LowestTurn = turn;
    }
}
