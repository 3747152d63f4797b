using OrleansVif.Methods.Vif;
using OrleansVif.Scanning;
using OrleansVif.Terms;

namespace OrleansVif.Methods.Frfs;

/// <summary>Asks only for what ranks a candidate in forward selection, which needs no scale.</summary>
internal sealed class GainQuestion(ScoreQuestion score) : Question<double>
{
    public const string Kind = "gain";

    public override PackedQuestion Pack() => score.Pack() with { Kind = Kind };

    public override double Answer(DesignMatrix matrix, int candidate, TermReader reader) => score.GainOf(matrix, candidate, reader);
}
