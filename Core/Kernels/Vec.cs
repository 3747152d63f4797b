using System.Runtime.InteropServices;

namespace OrleansVif.Kernels;

/// <summary>
/// A vector of doubles that starts on a cache line, so that no vector load straddles two.
/// Once a vector is part of a question it must not change: silos cache it by identity.
/// </summary>
internal sealed class Vec
{
    private const int CacheLine = 64, ValuesPerLine = CacheLine / sizeof(double), LargeArray = 85_000 / sizeof(double);

    private readonly double[] _store;
    private readonly int _offset;

    /// <summary>Allocates a vector. Its contents are undefined until they are written.</summary>
    public Vec(int length)
    {
        // A large array stays in place without pinning, and can still be compacted away when a silo goes idle.
        _store = GC.AllocateUninitializedArray<double>(length + ValuesPerLine, pinned: length < LargeArray);
        nint start = Marshal.UnsafeAddrOfPinnedArrayElement(_store, 0);
        (_offset, Length) = ((int)(-start & (CacheLine - 1)) / sizeof(double), length);
        Pages.PreferHuge(_store);
    }

    private Vec(double[] store, int offset, int length) => (_store, _offset, Length) = (store, offset, length);

    public static Vec Empty { get; } = new(0);

    public int Length { get; }

    public Span<double> Span => _store.AsSpan(_offset, Length);

    public ref double this[int index] => ref Span[index];

    public static implicit operator Span<double>(Vec vector) => vector.Span;

    public static implicit operator ReadOnlySpan<double>(Vec vector) => vector.Span;

    /// <summary>Allocates several vectors in one block, which lives as long as any of them.</summary>
    public static (Vec Block, IEnumerable<Vec> Parts) Block(int count, int length)
    {
        int stride = (length + ValuesPerLine - 1) / ValuesPerLine * ValuesPerLine;
        var block = new Vec(count * stride);
        return (block, Enumerable.Range(0, count).Select(i => new Vec(block._store, block._offset + (i * stride), length)));
    }

    public static Vec Filled(int length, double value)
    {
        var vector = new Vec(length);
        vector.Span.Fill(value);
        return vector;
    }

    /// <summary>Copies values whose size is a multiple of eight bytes. <see cref="As"/> reads them back.</summary>
    public static Vec Of<T>(ReadOnlySpan<T> values)
        where T : unmanaged
    {
        var words = MemoryMarshal.Cast<T, double>(values);
        var vector = new Vec(words.Length);
        words.CopyTo(vector);
        return vector;
    }

    public ReadOnlySpan<T> As<T>()
        where T : unmanaged => MemoryMarshal.Cast<double, T>(Span);
}
