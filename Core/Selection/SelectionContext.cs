using OrleansVif.Kernels;
using OrleansVif.Planning;
using OrleansVif.Robust;
using OrleansVif.Scanning;
using OrleansVif.Terms;

namespace OrleansVif.Selection;

/// <summary>One run of one method: its problem, its access to the columns and where it reports.</summary>
internal sealed record SelectionContext(
    Design Design,
    CentredResponse Response,
    SelectionOptions Options,
    Scanner Scanner,
    TermReader Reader,
    ModelMemory Memory,
    SelectionHooks Hooks,
    Checkpoint? Resume,
    CancellationToken Cancellation)
{
    /// <summary>The share of a job's progress that goes to reading, and again to the refit.</summary>
    public const double Margin = 0.05;

    public List<string> Warnings { get; } = [];

    /// <summary>Warnings that suit a single selection, and would be noise from each fold of a study.</summary>
    public List<string> Advice { get; } = [];

    public DesignMatrix Matrix => Design.Matrix;

    public int Rows => Design.Rows;

    /// <summary>The most terms that the rows support. Past half the rows a robust fit can pass through a majority of any data.</summary>
    private int SupportedTerms => Options.IsRobust ? (Rows / 2) - 1 : Options.RefitKind is null ? int.MaxValue : Rows - 2;

    /// <summary>Reads one term into a vector of its own.</summary>
    public StandardTerm Read(int candidate)
    {
        var z = Vec.ToFill(Rows);
        return new StandardTerm(candidate, z, Standardization.Apply(Reader.Raw(Matrix, candidate), z));
    }

    public bool IsFull(int terms) => terms >= Math.Min(Options.MaxTerms ?? int.MaxValue, SupportedTerms);

    /// <summary>Whether a method that wants another term must stop. If so, this warns.</summary>
    public bool StopsWhenFull(int terms)
    {
        if (IsFull(terms)) Warnings.Add($"Selection stopped early, because {WhyFull()}.");
        return IsFull(terms);
    }

    /// <summary>Why a full model took no more terms, to end a sentence.</summary>
    public string WhyFull() => Options.MaxTerms <= SupportedTerms
        ? $"the model reached --max-terms {Options.MaxTerms}"
        : $"{Wording.Count(Rows, "row")} support no more than {Wording.Count(SupportedTerms, "term")}";

    /// <summary>Asks about every candidate but some. Its share of the progress runs from one fraction to another.</summary>
    public Task SweepAsync<T>(Question<T> question, IReadOnlySet<int> except, Action<int, T> take, IEnumerable<int> terms, double from, double to)
        where T : unmanaged
    {
        int count = Matrix.Count;
        return Scanner.SweepAsync(Matrix, question, Candidates(), take, Cancellation);

        IEnumerable<int> Candidates()
        {
            for (int candidate = 0, stride = (count / 20) + 1; candidate < count; candidate++)
            {
                if (candidate % stride == 0) Report(from + ((to - from) * candidate / count), terms);
                if (!except.Contains(candidate)) yield return candidate;
            }
        }
    }

    /// <summary>A guess at the progress of a method that cannot know how many steps it will take.</summary>
    public static double After(int steps) => steps / (steps + 5.0);

    /// <summary>Forces the kept terms in with <paramref name="tryAdd"/>, which refuses a constant or collinear one.</summary>
    public void AddKept(Func<int, bool> tryAdd)
    {
        if (Design.Kept.Count > 0 && IsFull(Design.Kept.Count - 1))
            throw new InputException($"--keep names {Wording.Count(Design.Kept.Count, "term")}, which is too many: {WhyFull()}. Keep fewer.");
        foreach (int term in Design.Kept.Where(term => !tryAdd(term)))
            Warnings.Add($"The kept term {Wording.Quote(Design.NameOf(term))} is constant or collinear with those before it, and was left out.");
    }

    public void Report(double fraction, IEnumerable<int> terms) =>
        Hooks.Progress?.Invoke(new JobProgress("selecting", Margin + ((1 - (2 * Margin)) * fraction), [.. terms.Select(Design.NameOf)]));

    public void Save(IEnumerable<int> terms, Checkpoint checkpoint) =>
        Hooks.Save?.Invoke(checkpoint with { Terms = [.. terms.Except(Design.Kept)], UsesMean = Response.Rule.UsesMean });
}
