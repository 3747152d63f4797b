using OrleansVif.Kernels;
using OrleansVif.Selection;

namespace OrleansVif.Refitting;

/// <summary>
/// Decides how far a guarded model follows each term. It was fitted without the rows that are wild in a term, so those
/// rows are a test: where they lie nearer to a line that levels off at the guard than to one that goes on, predictions
/// level off.
/// </summary>
internal static class Extrapolation
{
    public static (double? Min, double? Max)[] Limits(
        SelectionContext context, Outcome outcome, Coefficient[] coefficients)
    {
        var guards = outcome.Terms.Select(term => outcome.Guards![term]).ToArray();
        if (outcome.AlwaysLevelsOff) return [.. guards.Select(guard => ((double?)guard.Low, (double?)guard.High))];

        var residuals = new Vec(context.Rows);
        Span<double> levelled = context.Reader.Term(context.Rows);
        VectorMath.Rescale(context.Design.Response, coefficients[0].Estimate, 1, residuals);
        for (int j = 0; j < guards.Length; j++)
        {
            var raw = context.Reader.Raw(context.Matrix, outcome.Terms[j]);
            VectorMath.Clamp(raw, guards[j].Low, guards[j].High, levelled);
            VectorMath.SubtractScaled(residuals, coefficients[j + 1].Estimate, levelled, residuals);
        }

        return [.. guards.Select((guard, j) => (Limit(j, guard.Low, side: -1), Limit(j, guard.High, side: 1)))];

        double? Limit(int j, double fence, int side)
        {
            var values = context.Reader.Raw(context.Matrix, outcome.Terms[j]);
            double gain = 0;
            for (int i = 0; i < values.Length; i++)
            {
                double beyond = values[i] - fence;
                if (side * beyond <= 0) continue;
                double onward = residuals[i] - (coefficients[j + 1].Estimate * beyond);
                gain += Math.Abs(onward) - Math.Abs(residuals[i]);
            }

            return gain > 0 ? fence : null;
        }
    }
}
