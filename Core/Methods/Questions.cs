using OrleansVif.Methods.Frfs;
using OrleansVif.Methods.Lasso;
using OrleansVif.Methods.Stepwise;
using OrleansVif.Methods.Vif;
using OrleansVif.Planning;
using OrleansVif.Scanning;
using OrleansVif.Selection;

namespace OrleansVif.Methods;

/// <summary>Every question that can reach a shard.</summary>
internal static class Questions
{
    public static Question Unpack(PackedQuestion packed) => packed.Kind switch
    {
        ProfileQuestion.Kind => ProfileQuestion.Unpack(packed),
        VariesQuestion.Kind => new VariesQuestion(),
        ScoreQuestion.Kind => ScoreQuestion.Unpack(packed),
        GainQuestion.Kind => new GainQuestion(ScoreQuestion.Unpack(packed)),
        GuardedScoreQuestion.Kind => GuardedScoreQuestion.Unpack(packed),
        GradientQuestion.Kind => GradientQuestion.Unpack(packed),
        _ => throw new NotSupportedException($"This silo does not know the question '{packed.Kind}'. Run one version on all silos."),
    };
}
