using OrleansVif.Kernels;

namespace OrleansVif.Terms;

/// <summary>
/// What a question multiplies each <see cref="CompactTerm"/> z with. The products come in this order: Σwz, zᵀv for
/// each plain vector v, and Σwzx for each weighted one x.
/// </summary>
/// <param name="Weights">w.</param>
/// <param name="Plain">The vectors v.</param>
/// <param name="Weighted">The vectors x.</param>
internal sealed record Multipliers(Vec Weights, Vec[] Plain, Vec[] Weighted)
{
    private readonly Lock _lock = new();
    private RoundedVectors? _rounded;

    public int Count => 1 + Plain.Length + Weighted.Length;

    /// <summary>The vectors for two-bit cells. They serve one design matrix, and its source's rows.</summary>
    public RoundedVectors Rounded(DesignMatrix matrix, int sourceRows)
    {
        if (Volatile.Read(ref _rounded) is { } rounded) return rounded;
        lock (_lock) return _rounded ??= new RoundedVectors(matrix.Rows, sourceRows, Count, Write);
    }

    private void Write(int vector, Vec values)
    {
        if (vector == 0) Weights.Span.CopyTo(values);
        else if (vector <= Plain.Length) Plain[vector - 1].Span.CopyTo(values);
        else VectorMath.Multiply(Weights, Weighted[vector - 1 - Plain.Length], values);
    }
}
