using OrleansVif.Scanning;
using OrleansVif.Terms;

namespace OrleansVif.Selection;

/// <summary>Asks whether a term varies. A constant product shows only when it is computed.</summary>
internal sealed class VariesQuestion : Question<bool>
{
    public const string Kind = "varies";

    /// <summary>Counts the candidates that are not constant.</summary>
    public static async Task<int> CountAsync(SelectionContext context, IEnumerable<int> candidates)
    {
        int count = 0;
        foreach (int[] window in candidates.Chunk(context.Scanner.LargestWindow))
        {
            var varies = await context.Scanner.AskAsync(context.Frame, new VariesQuestion(), window, context.Cancellation);
            count += Enumerable.Range(0, window.Length).Count(i => varies[i]);
        }

        return count;
    }

    public override PackedQuestion Pack() => new(Kind, [], []);

    public override bool Answer(Frame frame, int candidate, Workbench bench) => !bench.Standardize(frame, candidate, out _).IsConstant;
}
