using OrleansVif.Methods.Net;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Auto;

/// <summary>Where the comparison of methods goes on from.</summary>
/// <param name="Paths">The paths of the robust net.</param>
/// <param name="Folds">The folds on which robust stepwise selection has been tried.</param>
internal sealed record AutoCheckpoint(PathState[] Paths, FoldTry[] Folds) : Checkpoint;

/// <summary>Robust stepwise selection without one fold.</summary>
/// <param name="Error">The sum of its capped errors on that fold.</param>
/// <param name="Terms">The size of its model.</param>
internal sealed record FoldTry(double Error, int Terms);
