using OrleansVif.Methods.Vif;
using OrleansVif.Scanning;
using OrleansVif.Terms;

namespace OrleansVif.Methods.Frfs;

/// <summary>Asks only for what ranks a candidate in forward selection, which needs no scale.</summary>
internal sealed class GainQuestion(ScoreQuestion score) : Question<double>
{
    public static readonly QuestionKind Kind = new("gain", packed => new GainQuestion(ScoreQuestion.Unpack(packed)));

    public override PackedQuestion Pack() => score.Pack() with { Kind = Kind.Name };

    public override double Answer(DesignMatrix matrix, long candidate, TermReader reader) =>
        score.GainOf(matrix, candidate, reader);
}
