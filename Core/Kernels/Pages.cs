using System.Runtime.InteropServices;

namespace OrleansVif.Kernels;

/// <summary>
/// Makes the pages of a large buffer cheaper to fill. The advice is for Linux: elsewhere, and where it is refused,
/// nothing changes.
/// </summary>
internal static partial class Pages
{
    private const int HugePage = 2 << 20, UseHugePages = 14;

    /// <summary>
    /// Filling fresh memory 4 kB at a time costs a page fault each, which on tall data takes longer than the
    /// arithmetic.
    /// </summary>
    public static unsafe void PreferHuge(Span<double> buffer)
    {
        fixed (double* start = buffer)
        {
            nint first = ((nint)start + HugePage - 1) & -HugePage, end = (nint)(start + buffer.Length) & -HugePage;
            if (end > first && OperatingSystem.IsLinux()) _ = Madvise(first, (nuint)(end - first), UseHugePages);
        }
    }

    /// <summary>
    /// Has the idle threads of the pool fault in a fresh buffer, whole pages each. It overwrites some values.
    /// </summary>
    public static void Touch(Vec fresh)
    {
        const int ValuesPerPage = HugePage / sizeof(double);
        if (fresh.Length < 2 * ValuesPerPage) return;
        int pages = ((fresh.Length - 1) / ValuesPerPage) + 1;
        var onThePool = new ParallelOptions { TaskScheduler = TaskScheduler.Current };
        Parallel.For(0, pages, onThePool, page => fresh[page * ValuesPerPage] = 0);
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Madvise(nint address, nuint length, int advice);
}
