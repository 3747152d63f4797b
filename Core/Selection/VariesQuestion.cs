using OrleansVif.Scanning;
using OrleansVif.Terms;

namespace OrleansVif.Selection;

/// <summary>Asks whether a term varies. A constant product shows only when it is computed.</summary>
internal sealed class VariesQuestion : Question<bool>
{
    public static readonly QuestionKind Kind = new("varies", _ => new VariesQuestion());

    /// <summary>Counts the candidates that are not constant.</summary>
    public static async Task<int> CountAsync(SelectionContext context, IEnumerable<int> candidates)
    {
        int count = 0;
        await context.Scanner.SweepAsync(context.Matrix, new VariesQuestion(), candidates, Count, context.Cancellation);
        return count;

        void Count(int candidate, bool varies) => count += varies ? 1 : 0;
    }

    public override PackedQuestion Pack() => new(Kind.Name, [], []);

    public override bool Answer(DesignMatrix matrix, int candidate, TermReader reader) =>
        !reader.Standardize(matrix, candidate, out _).IsConstant;
}
