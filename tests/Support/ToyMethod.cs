using OrleansVif.Kernels;
using OrleansVif.Options;
using OrleansVif.Scanning;
using OrleansVif.Selection;
using OrleansVif.Terms;

namespace OrleansVif.Tests.Support;

/// <summary>A method that only tests know. It takes the --max-terms candidates that correlate most with the response.</summary>
internal sealed class ToyMethod() : SelectionMethod((Method)100, "toy")
{
    public override bool IsRobust => false;

    public override Refit? DefaultRefit => Refit.Ls;

    public override IReadOnlyList<MethodOption> Options => [];

    public override IReadOnlyList<QuestionKind> Questions => [CorrelationQuestion.Kind];

    public override Type CheckpointType => typeof(ToyCheckpoint);

    public override async Task<Outcome> RunAsync(SelectionContext context)
    {
        if (context.Resume is ToyCheckpoint done) return new Outcome(done.Terms, done.Offered, done.Offered, false);
        var ranking = new Ranking(context.Design, context.Options.MaxTerms ?? 1);
        var question = new CorrelationQuestion(context.Response.Y);
        await new Sweep(context, except: [], terms: [], from: 0, to: 1).AskAllAsync(question, ranking.Offer);
        long[] terms = [.. ranking.ToArray().Select(entry => entry.Candidate)];
        context.Save(terms, new ToyCheckpoint(ranking.Offered));
        return new Outcome(terms, ranking.Offered, ranking.Offered, IsExact: false);
    }

    private sealed record ToyCheckpoint(long Offered) : Checkpoint;

    private sealed class CorrelationQuestion(Vec y) : Question<double>
    {
        public static readonly QuestionKind Kind = new("toy", packed => new CorrelationQuestion(packed.Vectors[0]));

        public override PackedQuestion Pack() => new(Kind.Name, [], [y]);

        public override double Answer(DesignMatrix matrix, long candidate, TermReader reader) =>
            reader.Standardize(matrix, candidate, out var z).IsConstant ? double.NaN : Math.Abs(VectorMath.Dot(z, y));
    }
}
