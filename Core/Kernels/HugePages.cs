using System.Runtime.InteropServices;

namespace OrleansVif.Kernels;

/// <summary>
/// Asks Linux to back a large buffer with huge pages. Filling fresh memory 4 kB at a time costs a page fault each, which
/// on tall data takes longer than the arithmetic. It is only advice: where it is refused, nothing changes.
/// </summary>
internal static partial class HugePages
{
    private const int PageBytes = 2 << 20, AdviseHugePages = 14;

    public static void Advise(nint start, long bytes)
    {
        nint first = (start + PageBytes - 1) & -PageBytes, end = (start + (nint)bytes) & -PageBytes;
        if (end > first && OperatingSystem.IsLinux()) _ = Madvise(first, (nuint)(end - first), AdviseHugePages);
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Madvise(nint address, nuint length, int advice);
}
