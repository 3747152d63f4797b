using OrleansVif.Kernels;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Net;

/// <summary>How the robust net finds the weights of its rows, from paths that it follows only for that.</summary>
internal abstract class Pilot(SelectionContext context)
{
    protected SelectionContext Context => context;

    public static Pilot Of(SelectionContext context) =>
        context.IsGaussian ? new LinearPilot(context) : new GeneralPilot(context);

    /// <summary>The first path's task, whose response has its extremes clipped.</summary>
    public abstract Task<NetTask> FirstTaskAsync(NetColumns columns);

    /// <summary>The task for the response itself, with the weights that a path's held-out means give.</summary>
    public abstract NetTask NextTask(NetTask task, Vec means);

    /// <summary>The scale of the residuals from some held-out means, or another family's nuisance number.</summary>
    public abstract double ScaleOf(Vec means);
}
