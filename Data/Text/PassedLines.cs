namespace OrleansVif.Data.Text;

/// <summary>Counts the lines of some text that are no rows.</summary>
internal sealed class PassedLines
{
    /// <summary>The most blank or comment lines, beyond <see cref="PerRow"/> for each row.</summary>
    private const int Most = 5_000_000, PerRow = 3;

    public long Rows { get; set; }

    public long Blanks { get; set; }

    public long Comments { get; set; }

    public long FirstComment { get; set; } = long.MaxValue;

    public TableFoot? Foot { get; set; }

    /// <summary>Adds the counts of the next chunk, and refuses text that would take long for nothing.</summary>
    public void Add(PassedLines next, ReadContext context)
    {
        Rows += next.Rows;
        Blanks += next.Blanks;
        Comments += next.Comments;
        FirstComment = Math.Min(FirstComment, next.FirstComment);
        Foot = next.Foot;
        if (Blanks + Comments <= Most + (PerRow * Rows)) return;
        throw context.Error(
            $"it has more than {Wording.Number(Most)} blank or comment lines, which is the limit. Remove them.");
    }

    public IEnumerable<string> Warnings()
    {
        if (Comments > 0)
        {
            yield return $"Passed over {Wording.Count(Comments, "comment line")} among the rows. "
                + $"The first is row {FirstComment}.";
        }

        if (Foot is not null) yield return Foot.Warning;
    }
}
