namespace OrleansVif.Columns;

/// <summary>What a model must know of how its data was read, so that new data is read alike.</summary>
/// <param name="Respelled">The columns whose levels are not spelt as their cells are, other than by case.</param>
/// <param name="Units">The unit that followed each number, by column.</param>
/// <param name="NoHeader">Whether the file had no row of names.</param>
/// <param name="Transpose">Whether the file had a row for each column.</param>
internal sealed record ReadingNotes(
    IReadOnlyList<string> Respelled, IReadOnlyDictionary<string, string> Units, bool NoHeader, bool Transpose);
