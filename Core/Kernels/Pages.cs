using System.Runtime.InteropServices;

namespace OrleansVif.Kernels;

/// <summary>Advice to Linux about the pages of a large buffer. Elsewhere, and where it is refused, nothing changes.</summary>
internal static partial class Pages
{
    private const int HugePage = 2 << 20, LargestSmallPage = 64 << 10, DontNeed = 4, UseHugePages = 14;

    /// <summary>Filling fresh memory 4 kB at a time costs a page fault each, which on tall data takes longer than the arithmetic.</summary>
    public static void PreferHuge(Span<double> buffer) => Advise(buffer, HugePage, UseHugePages);

    /// <summary>Gives the memory back at once, and loses the contents. The collector keeps what lies between lasting objects.</summary>
    public static void Discard(Span<double> buffer) => Advise(buffer, LargestSmallPage, DontNeed);

    private static unsafe void Advise(Span<double> buffer, int page, int advice)
    {
        fixed (double* start = buffer)
        {
            nint first = ((nint)start + page - 1) & -page, end = (nint)(start + buffer.Length) & -page;
            if (end > first && OperatingSystem.IsLinux()) _ = Madvise(first, (nuint)(end - first), advice);
        }
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Madvise(nint address, nuint length, int advice);
}
