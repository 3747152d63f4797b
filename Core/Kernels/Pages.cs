using System.Runtime.InteropServices;

namespace OrleansVif.Kernels;

/// <summary>
/// Makes the pages of a large buffer cheaper to fill. The advice is for Linux: elsewhere, and where it is refused,
/// nothing changes.
/// </summary>
internal static partial class Pages
{
    private const int HugePage = 2 << 20, UseHugePages = 14;

    /// <summary>The garbage that long vectors may leave: this many bytes, or this part of the heap.</summary>
    private const long LeastGarbage = 64 << 20, PartsOfHeap = 16;

    private static long _sinceCollection;

    /// <summary>
    /// Collects garbage once enough long vectors have been made, so that the next ones reuse pages. The collector alone
    /// would wait until they had added half to a heap that is mostly data.
    /// </summary>
    public static void Recycle(int length)
    {
        long bytes = (long)length * sizeof(double);
        if (bytes < HugePage) return;
        long made = Interlocked.Add(ref _sinceCollection, bytes);
        if (made < Math.Max(LeastGarbage, GC.GetTotalMemory(forceFullCollection: false) / PartsOfHeap)) return;
        Interlocked.Exchange(ref _sinceCollection, 0);
        GC.Collect();
    }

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

    /// <summary>
    /// Gives all unused memory back to the system, for a process that has fallen idle. That includes what native
    /// libraries have freed, which glibc would keep for each thread that ran them.
    /// </summary>
    public static void ReturnUnused()
    {
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        bool isGlibc = NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "malloc_trim", out _);
        if (isGlibc) _ = MallocTrim(0);
    }

    [LibraryImport("libc", EntryPoint = "malloc_trim")]
    private static partial int MallocTrim(nuint keptBytes);

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Madvise(nint address, nuint length, int advice);
}
