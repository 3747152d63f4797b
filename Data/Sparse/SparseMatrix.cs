using OrleansVif.Data.Matrices;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Sparse;

/// <summary>What a sparse file holds, apart from its cells.</summary>
/// <param name="Kind">The kind of file, in words.</param>
/// <param name="Rows">The number of rows.</param>
/// <param name="Names">The names of its fields.</param>
/// <param name="Lines">The number by which the user finds each row.</param>
/// <param name="Warnings">What the user should know about how it was read.</param>
internal sealed record SparseFacts(
    string Kind, int Rows, MatrixNames Names, RowNumbers Lines, IReadOnlyList<string> Warnings);

/// <summary>A sparse file that has been read.</summary>
internal sealed record SparseMatrix(SparseFacts Facts, SparseColumns Columns);
