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

    public abstract PackedQuestion Pack();

    public abstract void Answer(DesignMatrix matrix, int candidate, TermReader reader, Span<byte> answer);
}

/// <inheritdoc/>
internal abstract class Question<TAnswer> : Question
    where TAnswer : unmanaged
{
    public sealed override int AnswerSize => Unsafe.SizeOf<TAnswer>();

    [MethodImpl(Lanes.Hot)]
    public sealed override void Answer(DesignMatrix matrix, int candidate, TermReader reader, Span<byte> answer) =>
        MemoryMarshal.Write(answer, Answer(matrix, candidate, reader));

    public abstract TAnswer Answer(DesignMatrix matrix, int candidate, TermReader reader);
}

/// <summary>The answers to one question, in the order of the candidates.</summary>
internal readonly struct Answers<T>(byte[] bytes)
    where T : unmanaged
{
    public T this[int index] => MemoryMarshal.Read<T>(bytes.AsSpan(index * Unsafe.SizeOf<T>()));
}
