using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansVif.Kernels;
using OrleansVif.Terms;

namespace OrleansVif.Scanning;

/// <summary>
/// Something a method asks of each of many candidates. An answer depends only on the question, the design matrix and
/// the candidate. That is why no placement of the work, and no retry, can change a result.
/// </summary>
internal abstract class Question
{
    public abstract int AnswerSize { get; }

    /// <summary>How many candidates it answers at once for less than their separate cost.</summary>
    public virtual int Together => 1;

    /// <summary>Whether it answers about an encoded column for much less than about a dense one.</summary>
    public virtual bool ReadsCompactTerms => false;

    /// <summary>Whether it is asked about candidates, and not about numbered parts of its own work.</summary>
    public virtual bool IsAboutCandidates => true;

    /// <summary>About how many dense cells one answer costs as much as.</summary>
    public virtual long Cost(ColumnSource source) => ReadsCompactTerms && source.IsEncoded
        ? Math.Clamp(source.RowCount / 32, 1, 256)
        : Math.Max(source.RowCount, 1);

    public abstract PackedQuestion Pack();

    public abstract void Answer(
        DesignMatrix matrix, ReadOnlySpan<long> candidates, TermReader reader, Span<byte> answers);
}

/// <inheritdoc/>
internal abstract class Question<TAnswer> : Question
    where TAnswer : unmanaged
{
    public sealed override int AnswerSize => Unsafe.SizeOf<TAnswer>();

    public sealed override void Answer(
        DesignMatrix matrix, ReadOnlySpan<long> candidates, TermReader reader, Span<byte> answers) =>
        AnswerAll(matrix, candidates, reader, MemoryMarshal.Cast<byte, TAnswer>(answers));

    public abstract TAnswer Answer(DesignMatrix matrix, long candidate, TermReader reader);

    /// <summary>Gives each candidate the answer that it gets alone.</summary>
    [MethodImpl(Lanes.Hot)]
    protected virtual void AnswerAll(
        DesignMatrix matrix, ReadOnlySpan<long> candidates, TermReader reader, Span<TAnswer> answers)
    {
        for (int i = 0; i < candidates.Length; i++) answers[i] = Answer(matrix, candidates[i], reader);
    }
}

/// <summary>The answers to one question, in the order of the candidates.</summary>
internal readonly struct Answers<T>(byte[] bytes)
    where T : unmanaged
{
    public T this[int index] => MemoryMarshal.Read<T>(bytes.AsSpan(index * Unsafe.SizeOf<T>()));
}
