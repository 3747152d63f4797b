using OrleansVif.Selection;

namespace OrleansVif.Methods.Vif;

/// <summary>Where a stream of tests goes on from.</summary>
/// <param name="Position">The next place in the stream.</param>
/// <param name="Tested">The tests so far. Constant and kept terms have a place and no test.</param>
/// <param name="Wealth">The wealth after them.</param>
/// <param name="AcceptedAt">The turns, from 1, on which candidates were accepted.</param>
internal sealed record VifCheckpoint(int Position, int Tested, double Wealth, int[] AcceptedAt) : Checkpoint;
