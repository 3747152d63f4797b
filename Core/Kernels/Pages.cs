using System.Runtime.InteropServices;

namespace OrleansVif.Kernels;

/// <summary>Advice to Linux about the pages of a large buffer. Elsewhere, and where it is refused, nothing changes.</summary>
internal static partial class Pages
{
    private const int HugePage = 2 << 20, UseHugePages = 14;

    /// <summary>Filling fresh memory 4 kB at a time costs a page fault each, which on tall data takes longer than the arithmetic.</summary>
    public static unsafe void PreferHuge(Span<double> buffer)
    {
        fixed (double* start = buffer)
        {
            nint first = ((nint)start + HugePage - 1) & -HugePage, end = (nint)(start + buffer.Length) & -HugePage;
            if (end > first && OperatingSystem.IsLinux()) _ = Madvise(first, (nuint)(end - first), UseHugePages);
        }
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Madvise(nint address, nuint length, int advice);
}
