using OrleansVif.Scanning;
using OrleansVif.Terms;

namespace OrleansVif.Selection;

/// <summary>Asks only for what ranks a candidate in forward selection, which needs no scale.</summary>
internal sealed class GainQuestion(ScoreQuestion score) : Question<double>
{
    public const string Kind = "gain";

    public override PackedQuestion Pack() => score.Pack() with { Kind = Kind };

    public override double Answer(Frame frame, int candidate, Workbench bench) => score.GainOf(frame, candidate, bench);
}
