using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Vif;

/// <summary>
/// The paper's weights look only at residuals. This warns where a selected term has cells that defeat them.
/// </summary>
internal static class WildCellCheck
{
    /// <summary>A cell counts from this many times the distance to its guard, which makes nine scales.</summary>
    private const double Plainly = 1.8;

    public static void Advise(SelectionContext context, IEnumerable<StandardTerm> terms)
    {
        var sample = RowSample.Of(context.Rows);
        string[] wild = [.. terms.Where(HasWildCells).Select(term => context.Design.NameOf(term.Candidate))];
        if (wild.Length == 0) return;
        context.Advice.Add(
            $"Some cells of {Wording.List(wild)} lie far outside the others. If they are wrong, they bend the slopes "
            + $"of {context.Method.Name} and can hide true terms. --method robust-stepwise sets such cells aside.");

        bool HasWildCells(StandardTerm term)
        {
            var cells = sample.Take(term.Z);
            var outer = Guard.Of(cells, context.Reader.Order);
            if (outer.IsConstant) return false;
            var guard = InnerGuard.Of(cells, outer, context.Reader.Order, context.Reader.Spare(cells.Length)) ?? outer;
            double reach = Plainly * Math.Max(guard.High - guard.Median, guard.Median - guard.Low);
            return new Deviations(term.Z).CountAround(guard.Median, reach) < context.Rows;
        }
    }
}
