using System.Runtime.InteropServices;

namespace OrleansVif.Kernels;

/// <summary>
/// A vector of doubles that starts on a cache line, so that no vector load straddles two. The collector may move a
/// short one off its line, which costs a few percent and changes no result. Pinning would make each count towards a
/// full collection. Once a vector is part of a question it must not change: silos cache it by identity.
/// </summary>
internal sealed class Vec
{
    private const int CacheLine = 64, ValuesPerLine = CacheLine / sizeof(double);

    private readonly double[] _store;
    private readonly int _offset;

    /// <summary>Allocates a vector. Its contents are undefined until they are written.</summary>
    public Vec(int length)
    {
        _store = GC.AllocateUninitializedArray<double>(length + ValuesPerLine);
        nint start = Marshal.UnsafeAddrOfPinnedArrayElement(_store, 0);
        _offset = (int)(-start & (CacheLine - 1)) / sizeof(double);
        Length = length;
        Pages.PreferHuge(_store);
    }

    private Vec(double[] store, int offset, int length)
    {
        _store = store;
        _offset = offset;
        Length = length;
    }

    public static Vec Empty { get; } = new(0);

    public int Length { get; }

    public Span<double> Span => _store.AsSpan(_offset, Length);

    public ref double this[int index] => ref Span[index];

    public static implicit operator Span<double>(Vec vector) => vector.Span;

    public static implicit operator ReadOnlySpan<double>(Vec vector) => vector.Span;

    /// <summary>A length rounded up to whole cache lines.</summary>
    public static int Padded(int length) => (length + ValuesPerLine - 1) / ValuesPerLine * ValuesPerLine;

    /// <summary>Allocates a vector that the caller is about to fill on its own.</summary>
    public static Vec ToFill(int length)
    {
        Pages.Recycle(length);
        var vector = new Vec(length);
        Pages.Touch(vector);
        return vector;
    }

    public static Vec Filled(int length, double value)
    {
        var vector = ToFill(length);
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

    /// <summary>A stretch of this vector, which shares its memory.</summary>
    public Vec Part(int start, int length) => new(_store, _offset + start, Span.Slice(start, length).Length);

    /// <summary>The same memory under a new identity, to be overwritten once no question needs this vector.</summary>
    public Vec Reuse() => Part(0, Length);

    public ReadOnlySpan<T> As<T>()
        where T : unmanaged => MemoryMarshal.Cast<double, T>(Span);
}
