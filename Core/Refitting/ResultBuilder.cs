using OrleansVif.Selection;

namespace OrleansVif.Refitting;

/// <summary>Turns what a method found into what the user gets.</summary>
internal static class ResultBuilder
{
    public static SelectionResult Build(SelectionContext context, Outcome outcome)
    {
        var options = context.Options;
        var refitter = new Refitter(context, outcome);
        var fit = refitter.Solve(context.Refit);
        if (!fit.Converged)
        {
            context.Warnings.Add(
                "The robust refit did not settle. Treat its estimates with care, or try --refit huber.");
        }

        var coefficients = refitter.Tabulate(context.Refit, fit);
        double scale = context.Response.Rule.IsExact(fit.Scale) ? 0 : fit.Scale;
        int downWeighted = context.Rows - fit.SqrtWeights.Length;
        foreach (double sqrtWeight in fit.SqrtWeights.Span)
        {
            if (sqrtWeight * sqrtWeight < FittedModel.LowWeight) downWeighted++;
        }

        return new SelectionResult
        {
            Method = options.Method,
            Response = options.Response,
            Rows = context.Rows,
            Candidates = outcome.Candidates,
            Tested = outcome.Tested,
            Selected = [.. outcome.Terms.Select(context.Design.NameOf)],
            Refit = context.Refit,
            Lambda = outcome.Lambda,
            Coefficients = coefficients,
            Scale = scale,
            DownWeightedRows = downWeighted,
            Warnings = [.. context.Design.Warnings, .. context.Warnings],
            Timings = new Timings(0, 0, 0),
            Model = ModelBuilder.Build(context, outcome, coefficients, Math.Max(scale, context.Response.Rule.Floor)),
        };
    }
}
