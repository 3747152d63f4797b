using System.Diagnostics;
using OrleansVif.Methods.Frfs;
using OrleansVif.Methods.Lasso;
using OrleansVif.Methods.Stepwise;
using OrleansVif.Methods.Vif;
using OrleansVif.Planning;
using OrleansVif.Refitting;
using OrleansVif.Scanning;
using OrleansVif.Selection;
using OrleansVif.Terms;

namespace OrleansVif.Running;

/// <summary>One selection from start to end: plan the terms, run the method, refit. Start it on the compute pool.</summary>
internal static class SelectionRun
{
    public static async Task<SelectionResult> RunAsync(Scanner scanner, SelectionOptions options, SelectionHooks hooks, CancellationToken cancellation)
    {
        options.Validate();
        var clock = Stopwatch.StartNew();
        var design = await new Planner(scanner, options).PlanAsync(
            fraction => hooks.Progress?.Invoke(new JobProgress("reading", SelectionContext.Margin * fraction, [])), cancellation);
        double read = clock.Elapsed.TotalSeconds;

        using var room = new ModelMemory(design, options);
        var (context, outcome) = await SelectAsync(design, scanner, options, room, hooks, cancellation);
        hooks.Progress?.Invoke(new JobProgress("refitting", 1 - SelectionContext.Margin, [.. outcome.Terms.Select(design.NameOf)]));
        var result = ResultBuilder.Build(context, outcome);
        if (options.Diagnostics) result = result with { Diagnostics = Diagnosis.Of(design, outcome, result.Model) };
        double total = clock.Elapsed.TotalSeconds;
        return result with { Warnings = [.. result.Warnings, .. context.Advice], Timings = new Timings(read, total - read, total) };
    }

    public static async Task<(SelectionContext Context, Outcome Outcome)> SelectAsync(
        Design design, Scanner scanner, SelectionOptions options, ModelMemory room, SelectionHooks hooks, CancellationToken cancellation)
    {
        var reader = new TermReader(scanner.Source);
        var resume = hooks.Resume;
        for (bool usesMean = resume?.UsesMean ?? false; ; usesMean = true)
        {
            var response = design.Centre(usesMean, options, reader.Order);
            var context = new SelectionContext(design, response, options, scanner, reader, room, hooks, resume, cancellation);
            if (response.Rule.UsesMean && options.IsRobust)
                context.Warnings.Add("The response is so heavily tied that its MAD falls to zero, so scales are mean absolute deviations. They resist outliers less well.");

            var outcome = await RunMethodAsync(context);
            if (!outcome.IsExact) return (context, outcome);

            var exact = ExactFit.Examine(context, outcome);
            if (response.Rule.UsesMean || !exact.IsAccidentOfTies(context))
            {
                context.Warnings.Add(exact.Describe(context));
                return (context, outcome with { Terms = exact.Terms });
            }

            resume = null;
            hooks.Trace?.Clear();
        }
    }

    private static Task<Outcome> RunMethodAsync(SelectionContext context) => context.Options.Method switch
    {
        Method.RobustStepwise => new RobustStepwise(context).RunAsync(),
        Method.FrfsMarginal or Method.FrfsFull => ForwardSelection.RunAsync(context),
        Method.Lasso => new LassoPath(context).RunAsync(),
        _ => new VifRegression(context).RunAsync(),
    };
}
