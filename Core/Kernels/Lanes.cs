using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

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
