using OrleansVif.Data.Cells;

namespace OrleansVif.Data.Text;

/// <summary>The fields that a pass reads, each with its parser.</summary>
internal sealed class WantedFields
{
    /// <param name="fields">Their places in a row.</param>
    /// <param name="parsers">Their parsers.</param>
    /// <param name="mark">The decimal mark of the text.</param>
    public WantedFields(int[] fields, CellParser[] parsers, char mark)
    {
        Fields = fields;
        Parsers = parsers;
        Runs = new int[fields.Length];
        for (int j = fields.Length - 1; j >= 0; j--)
        {
            if (parsers[j].Mark != mark || parsers[j].Missing.HasNumbers) continue;
            bool hasNeighbour = j + 1 < fields.Length && fields[j + 1] == fields[j] + 1;
            Runs[j] = 1 + (hasNeighbour ? Runs[j + 1] : 0);
        }
    }

    public int[] Fields { get; }

    public CellParser[] Parsers { get; }

    /// <summary>For each, how many from it on are neighbours in which a number stands for itself.</summary>
    public int[] Runs { get; }
}
