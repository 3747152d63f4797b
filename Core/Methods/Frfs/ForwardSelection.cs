using OrleansVif.Methods.Vif;
using OrleansVif.Robust;
using OrleansVif.Selection;

namespace OrleansVif.Methods.Frfs;

/// <summary>
/// Fast robust forward selection (FRFS), as reconstructed from Section 2.4 of the robust VIF paper.
/// Each step takes the best of all candidates against the weighted model, until one fails its test.
/// </summary>
internal static class ForwardSelection
{
    private const double FalseDiscoveryRate = 0.05;

    public static async Task<Outcome> RunAsync(SelectionContext context)
    {
        var model = new WeightedModel(context);
        var weights = context.Options.Method == Method.FrfsMarginal ? CandidateWeights.Marginal : CandidateWeights.Model;
        int kept = model.Terms.Intersect(context.Design.Kept).Count(), candidates;
        List<int> copies = [.. context.Resume?.Unusable ?? []];
        while (true)
        {
            int k = model.Terms.Count - kept + 1;
            var question = new ScoreQuestion(weights, context.Response, model.Residuals, model.Spread, model.Projection, subsample: null, closeCall: 0);
            HashSet<int> taken = [.. context.Design.Kept, .. model.Terms, .. copies];
            var ranking = new Ranking(context.Design, capacity: 1);
            await context.SweepAsync(new GainQuestion(question), taken, ranking.Offer, model.Terms, SelectionContext.After(k - 1), SelectionContext.After(k));
            candidates = ranking.Offered + k - 1 + copies.Count;
            if (model.IsExact || ranking.ToArray() is not [(_, int best)]) break;

            // The level rises with every term that has entered, as the false discovery rate allows.
            double alpha = k * FalseDiscoveryRate / (candidates + 1 - (k * (1 - FalseDiscoveryRate)));
            var score = question.Answer(context.Matrix, best, context.Reader);
            score = score with { Uncorrected = score.Uncorrected * Math.Sqrt(context.Rows / MarginalWeight(context, best)) };
            bool passes = Tuning.TwoSidedP(score.T(score.Rho)) < alpha;
            if (passes && context.StopsWhenFull(model.Terms.Count)) break;

            if (passes && !model.TryAdd(best))
            {
                copies.Add(best);
                continue;
            }

            context.Hooks.Trace?.Add(score.Describe(context, best, alpha, score.Rho, passes));
            if (!passes) break;
            context.Save(model.Terms, new Checkpoint { Unusable = [.. copies] });
        }

        model.AdviseOnRejectedRows();
        return new Outcome(model.Terms, candidates, candidates, model.IsExact) { Standardized = model.Standardized };
    }

    /// <summary>Σw_j, the total weight of a term's marginal fit.</summary>
    private static double MarginalWeight(SelectionContext context, int candidate)
    {
        var z = context.Read(candidate).Z;
        return MarginalFit.Solve(z, context.Response, context.Reader.Order).Weigh(z, context.Response.Y, z);
    }
}
