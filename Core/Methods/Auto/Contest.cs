using OrleansVif.Methods.Net;
using OrleansVif.Refitting;
using OrleansVif.Robust;
using OrleansVif.Selection;
using OrleansVif.Terms;

namespace OrleansVif.Methods.Auto;

/// <summary>
/// Tunes the robust net, tries robust stepwise selection on the same folds, and takes the one with the lower held-out
/// error. On a near tie it takes the smaller model.
/// </summary>
internal sealed class Contest(SelectionContext context, SelectionMethod stepwise, SelectionMethod net)
{
    /// <summary>
    /// With more rows than this, only some pairs of folds are held out. That saves most of the work, and hardly changes
    /// a fit or the choice.
    /// </summary>
    private const int FewRows = 500, Pairs = 4;

    /// <summary>
    /// Up to this many rows the folds run side by side. On more, one fit takes all threads, and much memory.
    /// </summary>
    private const int ShortRows = 1 << 15, FoldsAtOnce = 4;

    /// <summary>The progress at which the net is done, and at which the folds are.</summary>
    private const double NetDone = 0.4, FoldsDone = 0.9;

    private AutoCheckpoint _state = context.Resume as AutoCheckpoint ?? new AutoCheckpoint([], []);

    public async Task<Outcome> RunAsync()
    {
        var netRun = context.Inner(net, 0, NetDone);
        netRun = netRun with
        {
            Resume = new NetCheckpoint(_state.Paths),
            Hooks = netRun.Hooks with { Save = saved => Save(_state with { Paths = ((NetCheckpoint)saved).Paths }) },
        };
        var tuned = await new RobustNetFit(netRun).RunAsync();

        int[][] folds = HeldOutRows(tuned.Folds);
        foreach (int[][] some in folds[_state.Folds.Length..].Chunk(context.Rows <= ShortRows ? FoldsAtOnce : 1))
        {
            double width = (FoldsDone - NetDone) / folds.Length, from = NetDone + (_state.Folds.Length * width);
            var run = context.Inner(stepwise, from, from + (some.Length * width));

            // The first of them reports the progress of all.
            var tries = some.Select((rows, j) => Task.Factory.StartNew(
                () => TryAsync(j == 0 ? run : run with { Hooks = new SelectionHooks() }, rows, tuned.Loss),
                context.Cancellation,
                TaskCreationOptions.None,
                TaskScheduler.Current).Unwrap());
            Save(_state with { Folds = [.. _state.Folds, .. await Task.WhenAll(tries)] });
        }

        int[] tested = [.. folds.SelectMany(rows => rows)];
        double weight = tested.Sum(row => tuned.Loss.Data.Weights[row]);
        double lossOfNet = tested.Sum(row => tuned.Loss.Of(row, tuned.HeldOutMeans[row]));
        var ofNet = new Contender(net.Id, lossOfNet / weight, tuned.Outcome.Terms.Count);
        var ofStepwise = new Contender(
            stepwise.Id, _state.Folds.Sum(fold => fold.Error) / weight, _state.Folds.Average(fold => fold.Terms));
        var (smaller, larger) = ofNet.Terms < ofStepwise.Terms ? (ofNet, ofStepwise) : (ofStepwise, ofNet);
        var winner = larger.Error < (1 - RobustNetFit.NearTie) * smaller.Error ? larger : smaller;

        var chosen = winner == ofNet ? netRun : context.Inner(stepwise, FoldsDone, 1);
        var outcome = winner == ofNet
            ? tuned.Outcome
            : await stepwise.RunAsync(chosen with { Hooks = chosen.Hooks with { Trace = context.Hooks.Trace } });
        context.Warnings.AddRange(chosen.Warnings);
        context.Advice.AddRange(chosen.Advice);
        return outcome with { Chosen = chosen.Method, Comparison = [ofStepwise, ofNet] };
    }

    private int[][] HeldOutRows(Folds folds)
    {
        bool isPaired = context.Rows > FewRows && folds.Count == Folds.Usual;
        return [.. Enumerable.Range(0, isPaired ? 2 * Pairs : folds.Count).Chunk(isPaired ? 2 : 1).Select(RowsOf)];

        int[] RowsOf(int[] some) => [.. some.SelectMany(folds.RowsOf)];
    }

    /// <summary>Selects and fits without some rows, and predicts them.</summary>
    private async Task<FoldTry> TryAsync(SelectionContext run, int[] heldOut, HeldOutLoss loss)
    {
        var design = context.Design.On([.. Enumerable.Range(0, context.Rows).Except(heldOut).Select(row => (long)row)]);
        var reader = new TermReader(design.Source);
        var response = context.IsGaussian
            ? CentredResponse.Of(design.Response, context.Response.Rule, reader.Order)
            : CentredResponse.AsItIs(design.Response);
        using var memory = context.Memory.Beside();
        run = run with { Design = design, Response = response, Reader = reader, Memory = memory };
        run = run with { Warnings = [], Advice = [] };
        var outcome = await stepwise.RunAsync(run);

        var model = new ResultBuilder(run, outcome).Model();
        double[] predictions = model.PredictUsable(design.Source, context.Design.SourceRows());
        return new FoldTry(heldOut.Sum(row => loss.Of(row, Centred(row))), outcome.Terms.Count);

        double Centred(int row) =>
            predictions[context.Matrix.SourceRow(row)] - context.Design.TakenOff(row) - context.Response.Location;
    }

    private void Save(AutoCheckpoint state)
    {
        _state = state;
        context.Save([], state);
    }
}
