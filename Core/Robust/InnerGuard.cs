using System.Runtime.CompilerServices;
using OrleansVif.Kernels;

namespace OrleansVif.Robust;

/// <summary>
/// The second reading of a term. A <see cref="Guard"/> goes by the deciles, so over a tenth of far cells on one side
/// carry it along. Such cells are either wrong, as codes for missing values are, or a true second mode. The column
/// cannot say which. So this finds the guard of the cells without them, and the fit decides between the two.
/// </summary>
internal static class InnerGuard
{
    /// <summary>The least share of the cells that the inner guard must hold.</summary>
    private const double Bulk = 0.6;

    /// <summary>
    /// A side has a gap if less than this share of its cells lies in the middle fifth of the way to its decile. For a
    /// normal the share is 17%.
    /// </summary>
    private const double Gap = 0.05;

    /// <summary>
    /// A side is scattered if half the cells lie within this share of the way to its decile. A normal has 5% there.
    /// </summary>
    private const double Concentration = 0.05;

    /// <summary>The far cells must be this many times as far out as the bulk's own decile, which is 4 scales.</summary>
    private const double Separation = 4 / 1.2816;

    /// <summary>The guard of the bulk of the cells, or null if no large group of them lies far from it.</summary>
    /// <param name="values">The cells.</param>
    /// <param name="outer">Their guard.</param>
    /// <param name="order">Work space for medians.</param>
    /// <param name="room">Room for as many values. It is overwritten.</param>
    [MethodImpl(Lanes.Hot)]
    public static Guard? Of(ReadOnlySpan<double> values, Guard outer, OrderStatistics order, Span<double> room)
    {
        // Far cells can lie at several distances, such as 999 and 9999. Each round takes off the farthest.
        double fewest = Bulk * values.Length;
        Guard? inner = null;
        while (WithoutFarCells(values, inner ?? outer, order, room, fewest, out int count) is { } narrower)
        {
            inner = narrower;
            values = room[..count];
        }

        return inner;
    }

    /// <summary>
    /// Copies the bulk to <paramref name="room"/>, which may be the values themselves, and returns its guard.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private static Guard? WithoutFarCells(
        ReadOnlySpan<double> values,
        Guard outer,
        OrderStatistics order,
        Span<double> room,
        double fewest,
        out int count)
    {
        count = 0;
        var cells = new Deviations(values);
        double down = (outer.Low - outer.Median) / Guard.Reach;
        double up = (outer.High - outer.Median) / Guard.Reach;
        double low = outer.Median + (ShareToKeep(cells, outer.Median, down, order) * down);
        double high = outer.Median + (ShareToKeep(cells, outer.Median, up, order) * up);
        bool cutsLow = double.IsFinite(low);
        bool cutsHigh = double.IsFinite(high);
        if (!cutsLow && !cutsHigh) return null;

        foreach (double value in values)
        {
            bool isFar = (cutsLow && value < low) || (cutsHigh && value > high);
            if (!isFar) room[count++] = value;
        }

        if (count < fewest) return null;
        var bulk = Guard.Of(room[..count], order);
        if (bulk.IsConstant) return null;

        double farEnough = Separation * Math.Max(bulk.High - bulk.Median, bulk.Median - bulk.Low) / Guard.Reach;
        if (cutsLow && bulk.Median - (outer.Median + down) < farEnough) return null;
        if (cutsHigh && outer.Median + up - bulk.Median < farEnough) return null;
        return bulk with
        {
            Low = cutsLow ? Math.Max(bulk.Low, outer.Median + (down / 2)) : bulk.Low,
            High = cutsHigh ? Math.Min(bulk.High, outer.Median + (up / 2)) : bulk.High,
        };
    }

    /// <summary>
    /// How much of the way from the median to a decile the bulk reaches, or NaN if nothing sets it apart.
    /// </summary>
    [MethodImpl(Lanes.Hot)]
    private static double ShareToKeep(in Deviations cells, double median, double toDecile, OrderStatistics order)
    {
        if (toDecile == 0) return double.NaN;
        var middle = cells.CountAround(median + (toDecile / 2), Math.Abs(toDecile) / 10);
        var near = cells.CountAround(median, Concentration * Math.Abs(toDecile));
        if (middle >= Gap * cells.Length / 2 && near < cells.Length / 2) return double.NaN;

        // Ties at the median belong to no side. A dummy has nothing else near it, and so no bulk that varies.
        var (below, above) = order.Split(cells, median);
        int ties = cells.Length - below - above;
        if (cells.CountAround(median, Math.Abs(toDecile) / 2.5) == ties) return double.NaN;
        if (middle < Gap * (toDecile < 0 ? below : above)) return 0.5;
        return 2 * (near - ties) >= below + above ? 2 * Concentration : double.NaN;
    }
}
