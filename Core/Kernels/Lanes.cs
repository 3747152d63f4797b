using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace OrleansVif.Kernels;

/// <summary>
/// What every kernel shares. Kernels always work on eight lanes, whatever the hardware's width, add the
/// lanes in one fixed order and never fuse a multiply with an add. So every CPU gives the same bits.
/// </summary>
internal static class Lanes
{
    public const int Width = 8;

    /// <summary>Compiles a kernel with full optimization on its first call, since jobs are often short.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>Loads eight values with no bounds check. Kernels slice their spans to one length first.</summary>
    [MethodImpl(Inline)]
    public static Vector512<double> Load(ReadOnlySpan<double> values, int index) =>
        Vector512.LoadUnsafe(ref MemoryMarshal.GetReference(values), (uint)index);

    /// <summary>Stores eight values with no bounds check.</summary>
    [MethodImpl(Inline)]
    public static void Store(Span<double> values, int index, Vector512<double> lanes) =>
        lanes.StoreUnsafe(ref MemoryMarshal.GetReference(values), (uint)index);

    /// <summary>Has eight values brought into the cache while other work goes on. Any index is safe.</summary>
    [MethodImpl(Inline)]
    public static unsafe void Prefetch(ReadOnlySpan<double> values, int index)
    {
        if (Sse.IsSupported) Sse.Prefetch1((double*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(values)) + index);
    }

    /// <summary>The part of some room on the stack that starts on a cache line. Up to seven values are lost.</summary>
    public static unsafe Span<double> Aligned(Span<double> room)
    {
        nint start = (nint)Unsafe.AsPointer(ref MemoryMarshal.GetReference(room));
        return room[((int)(-start & ((Width * sizeof(double)) - 1)) / sizeof(double))..];
    }

    [MethodImpl(Inline)]
    public static Vector512<double> All(double value) => Vector512.Create(value);

    [MethodImpl(Inline)]
    public static double Total(Vector512<double> lanes)
    {
        var four = lanes.GetLower() + lanes.GetUpper();
        var two = four.GetLower() + four.GetUpper();
        return two.ToScalar() + two.GetElement(1);
    }

    /// <summary>The number of lanes for which a comparison held.</summary>
    [MethodImpl(Inline)]
    public static int Count(Vector512<double> mask) => BitOperations.PopCount(mask.ExtractMostSignificantBits());
}
