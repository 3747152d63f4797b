using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Net;

/// <summary>The weights of a Gaussian response: Huber's, and none for gross outliers.</summary>
internal sealed class LinearPilot(SelectionContext context) : Pilot(context)
{
    /// <summary>The first path fits the response clipped at this many scales from its median.</summary>
    private const double Clipped = 2.5;

    /// <summary>Beyond this many scales a row has no weight, and its error counts no further.</summary>
    private const double Rejected = 5;

    /// <summary>Huber's cutoff for residuals that allow it. It is over 99% efficient at the normal.</summary>
    private const double WideCutoff = 2.5;

    public override Task<NetTask> FirstTaskAsync(NetColumns columns)
    {
        var (median, scale) = Context.Response.Spread;
        var clipped = Vec.ToFill(Context.Rows);
        VectorMath.Clamp(Context.Response.Y, median - (Clipped * scale), median + (Clipped * scale), clipped);
        var data = Context.Observations() with { Y = clipped };
        var loss = new HeldOutLoss(data) { Cap = double.PositiveInfinity };
        return Task.FromResult(new NetTask(data, loss, scale, columns, PathPace.Brisk));
    }

    public override NetTask NextTask(NetTask task, Vec means)
    {
        var residuals = Residuals(means);
        var (median, scale) = SpreadOf(residuals);
        VectorMath.Rescale(residuals, median, 1 / scale, residuals);
        var data = Context.Observations();
        var loss = new HeldOutLoss(data) { Cap = Rejected * scale };
        return task with { Data = data.Within(WeightsOf(residuals)), Loss = loss };
    }

    public override double ScaleOf(Vec means) => SpreadOf(Residuals(means)).Scale;

    /// <summary>
    /// Huber's weights of standardized residuals, at the cutoff that they show to be the more efficient.
    /// </summary>
    private static Vec WeightsOf(Vec residuals)
    {
        bool isWideBetter = RelativeVariance(residuals, WideCutoff) < RelativeVariance(residuals, Tuning.Huber);
        double cutoff = isWideBetter ? WideCutoff : Tuning.Huber;
        var weights = Vec.Of<double>(residuals.Span);
        foreach (ref double cell in weights.Span)
            cell = Math.Abs(cell) > Rejected ? 0 : WeightKernels.Huber(cell, cutoff);
        return weights;
    }

    /// <summary>
    /// Σψ² / (Σψ′)² over the rows that have weight, to which the variance of an estimate is proportional.
    /// </summary>
    private static double RelativeVariance(ReadOnlySpan<double> residuals, double cutoff)
    {
        double squares = 0, slopes = 0;
        foreach (double residual in residuals)
        {
            double size = Math.Abs(residual);
            if (size > Rejected) continue;
            squares += Math.Min(size * size, cutoff * cutoff);
            if (size <= cutoff) slopes++;
        }

        return squares / (slopes * slopes);
    }

    private Vec Residuals(Vec means)
    {
        var residuals = Vec.ToFill(means.Length);
        VectorMath.SubtractScaled(Context.Response.Y, 1, means, residuals);
        return residuals;
    }

    private Spread SpreadOf(Vec residuals) =>
        Context.Response.Rule.Measure(new Deviations(residuals), Context.Reader.Order);
}
