using System.Runtime.InteropServices;
using OrleansVif.Kernels;

namespace OrleansVif.Scanning;

/// <summary>A question as it travels between silos: a name, a few numbers and some shared vectors.</summary>
internal sealed record PackedQuestion(string Kind, double[] Numbers, Vec[] Vectors)
{
    /// <summary>Packs a question whose numbers are the named fields of a struct.</summary>
    /// <typeparam name="T">A struct that holds doubles alone.</typeparam>
    public static PackedQuestion Of<T>(string kind, in T numbers, Vec[] vectors)
        where T : unmanaged =>
        new(kind, MemoryMarshal.Cast<T, double>(new ReadOnlySpan<T>(in numbers)).ToArray(), vectors);

    /// <summary>The struct that <see cref="Of"/> packed.</summary>
    public T NumbersAs<T>()
        where T : unmanaged => MemoryMarshal.Cast<double, T>(Numbers)[0];
}

/// <summary>A kind of question: the name under which it travels, and how a shard unpacks it.</summary>
internal sealed record QuestionKind(string Name, Func<PackedQuestion, Question> Unpack);
