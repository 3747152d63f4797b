using OrleansVif.Kernels;

namespace OrleansVif.Selection;

/// <summary>A term on all rows of a selection.</summary>
/// <param name="Candidate">Its number.</param>
/// <param name="Z">Its standardized values. They are undefined if it is constant.</param>
/// <param name="Units">Its mean and deviation.</param>
internal sealed record StandardTerm(long Candidate, Vec Z, Standardization Units);
