using OrleansVif.Planning;

namespace OrleansVif.Selection;

/// <summary>The best few candidates of a sweep. Ties go by name, so the order of the columns does not matter.</summary>
internal sealed class Ranking(Design design, int capacity)
{
    private readonly PriorityQueue<int, (double Score, int Candidate)> _best = new(Comparer<(double Score, int Candidate)>.Create((a, b) =>
        a.Score != b.Score ? a.Score.CompareTo(b.Score) : string.CompareOrdinal(design.NameOf(b.Candidate), design.NameOf(a.Candidate))));

    /// <summary>How many candidates were offered that are not constant.</summary>
    public int Offered { get; private set; }

    /// <summary>No candidate that was left out has a higher score than this.</summary>
    public double Cutoff { get; private set; }

    /// <summary>Offers a candidate. A score of NaN marks a constant term, and one of 0 a collinear term.</summary>
    public void Offer(int candidate, double score)
    {
        Offered += double.IsNaN(score) ? 0 : 1;
        if (!(score > 0 && score >= Cutoff)) return;
        _best.Enqueue(candidate, (score, candidate));
        if (_best.Count > capacity && _best.TryDequeue(out _, out var worst)) Cutoff = worst.Score;
    }

    /// <summary>The candidates, best first.</summary>
    public (double Score, int Candidate)[] ToArray() => [.. _best.UnorderedItems.Select(item => item.Priority).OrderDescending(_best.Comparer)];
}
