using OrleansVif.Planning;

namespace OrleansVif.Selection;

/// <summary>A candidate and its score.</summary>
internal sealed record RankedCandidate(long Candidate, double Score);

/// <summary>The best few candidates of a sweep. Ties go by name, so the order of the columns does not matter.</summary>
/// <param name="design">The names.</param>
/// <param name="capacity">How many it keeps.</param>
/// <param name="least">The score below which it keeps none.</param>
internal sealed class Ranking(Design design, int capacity, double least = 0)
{
    private readonly PriorityQueue<RankedCandidate, RankedCandidate> _best = new(new WorstFirst(design));

    /// <summary>How many candidates were offered that are not constant.</summary>
    public long Offered { get; private set; }

    /// <summary>No candidate that was left out has a higher score than this.</summary>
    public double Cutoff { get; private set; } = least;

    /// <summary>Allows for the products that a screen has left out, once all others have been offered.</summary>
    public void Add(Unscored unscored)
    {
        Offered += unscored.Count;
        Cutoff = Math.Max(Cutoff, unscored.Cutoff);
    }

    /// <summary>Offers a candidate. A score of NaN marks a constant term, and one of 0 a collinear term.</summary>
    public void Offer(long candidate, double score)
    {
        if (double.IsNaN(score)) return;
        Offered++;
        if (score <= 0 || score < Cutoff) return;

        var entry = new RankedCandidate(candidate, score);
        _best.Enqueue(entry, entry);
        if (_best.Count > capacity) Cutoff = _best.Dequeue().Score;
    }

    /// <summary>The candidates, best first.</summary>
    public RankedCandidate[] ToArray() =>
        [.. _best.UnorderedItems.Select(item => item.Element).OrderDescending(_best.Comparer)];

    private sealed class WorstFirst(Design design) : IComparer<RankedCandidate>
    {
        public int Compare(RankedCandidate? x, RankedCandidate? y) => x!.Score != y!.Score
            ? x.Score.CompareTo(y.Score)
            : string.CompareOrdinal(design.NameOf(y.Candidate), design.NameOf(x.Candidate));
    }
}
