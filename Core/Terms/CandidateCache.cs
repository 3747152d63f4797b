using System.Runtime.CompilerServices;
using OrleansVif.Kernels;

namespace OrleansVif.Terms;

/// <summary>
/// Three numbers kept for each candidate, such as its marginal fit. It only saves time: whatever is absent is
/// computed again with the same bits. So threads may race to store a value, and the cache may be bounded.
/// </summary>
internal sealed class CandidateCache
{
    public const int Capacity = 1 << 22;
    public const int BytesPerCandidate = 3 * sizeof(double);

    private const int PageSize = 1 << 10;

    private readonly double[]?[] _pages = new double[]?[Capacity / PageSize];

    /// <summary>A candidate's three numbers, or none.</summary>
    [MethodImpl(Lanes.Hot)]
    public ReadOnlySpan<double> Find(long candidate)
    {
        if (candidate >= Capacity || Volatile.Read(ref _pages[candidate / PageSize]) is not { } page) return [];
        int at = 3 * (int)(candidate % PageSize);
        return double.IsNaN(Volatile.Read(ref page[at + 2])) ? [] : page.AsSpan(at, 3);
    }

    [MethodImpl(Lanes.Hot)]
    public void Set(long candidate, double first, double second, double last)
    {
        if (candidate >= Capacity) return;
        double[] page = LazyInitializer.EnsureInitialized(ref _pages[candidate / PageSize], EmptyPage);
        int at = 3 * (int)(candidate % PageSize);
        page[at] = first;
        page[at + 1] = second;
        Volatile.Write(ref page[at + 2], last);
    }

    private static double[] EmptyPage()
    {
        double[] page = new double[3 * PageSize];
        Array.Fill(page, double.NaN);
        return page;
    }
}
