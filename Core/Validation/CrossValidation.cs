using OrleansVif.Kernels;
using OrleansVif.Planning;
using OrleansVif.Scanning;

namespace OrleansVif.Validation;

/// <summary>
/// Repeated k-fold cross-validation. A part is one fold, for all methods. Its design is a view of the training rows, so
/// imputation, coding, standardization, selection and refit see nothing else.
/// </summary>
internal sealed class CrossValidation : Study
{
    private readonly SelectionOptions _options;
    private readonly CrossValidationOptions _validation;
    private readonly LocalScanner _scanner;
    private readonly Planner _planner;
    private readonly List<string> _warnings;
    private Task<long[]>? _rows;

    public CrossValidation(ColumnSource data, SelectionOptions options, CrossValidationOptions validation, ComputePool pool)
    {
        options.Validate();
        validation.Validate();
        (_options, _validation, _scanner, _warnings) = (options, validation, new LocalScanner(data, pool), [.. data.Warnings]);
        _planner = new Planner(_scanner, options);
    }

    public override int Parts => _validation.Parts;

    public override string PartName => "fold";

    /// <summary>The training rows and the held-out rows of a part.</summary>
    public async Task<(long[] Training, long[] HeldOut)> SplitAsync(int part, CancellationToken cancellation)
    {
        long[] rows = await UsableRowsAsync(cancellation);
        int folds = _validation.Folds;
        if (folds > rows.Length || rows.Length - ((rows.Length + folds - 1) / folds) < Planner.FewestRows)
            throw new InputException($"{_scanner.Source.Name} has {Wording.Count(rows.Length, "usable row")}, too few for {folds} folds. Change --folds, or add rows.");

        int[] places = new SeededRandom(_options.Seed, RandomPurpose.Folds).Branch(part / folds).Permutation(rows.Length);
        return ([.. rows.Where((_, i) => places[i] % folds != part % folds)], [.. rows.Where((_, i) => places[i] % folds == part % folds)]);
    }

    public override async Task<Trial[]> RunPartAsync(int part, CancellationToken cancellation)
    {
        // The first part also checks all rows, for warnings and errors that speak of the whole file.
        var warnings = part == 0 ? (await _planner.PlanAsync(await UsableRowsAsync(cancellation), [.. _warnings], null, cancellation)).Warnings : [];
        var (training, heldOut) = await SplitAsync(part, cancellation);
        var design = await _planner.PlanAsync(training, [], null, cancellation);
        var truth = _planner.ReadResponse(heldOut);
        List<Trial> trials = [];
        try
        {
            foreach (var method in _validation.Methods) trials.Add(await TryAsync(design, _scanner, _options with { Method = method }, Errors, cancellation));
        }
        catch (InputException e)
        {
            throw new InputException($"With fold {(part % _validation.Folds) + 1} held out: {e.Message}", e);
        }

        trials[0] = trials[0] with { Warnings = [.. warnings, .. trials[0].Warnings] };
        return [.. trials];

        double[] Errors(FittedModel model)
        {
            double[] predictions = model.Predict(_scanner.Source);
            return [.. heldOut.Select((row, i) => truth[i] - predictions[row])];
        }
    }

    public override object Combine(IReadOnlyList<Trial[]> parts)
    {
        int folds = _validation.Folds, rows = parts.Take(folds).Sum(part => part[0].Rows);
        var methods = _validation.Methods.Select((method, m) => new MethodScore(
            method,
            parts.Average(part => part[m].MedianError),
            Math.Sqrt(parts.Sum(part => part[m].SquaredError * part[m].Rows) / rows / _validation.Repeats),
            parts.Average(part => part[m].Terms.Length),
            [.. parts.Select(part => part[m]).Select((trial, i) =>
                new FoldScore((i / folds) + 1, (i % folds) + 1, trial.Rows, trial.MedianError, Math.Sqrt(trial.SquaredError), trial.Terms.Length, trial.Terms))]));
        return new CrossValidationResult(_options.Response, rows, folds, _validation.Repeats, [.. methods], WarningsOf(parts));
    }

    private Task<long[]> UsableRowsAsync(CancellationToken cancellation)
    {
        lock (_warnings) return _rows ??= _planner.UsableRowsAsync(_warnings, cancellation);
    }
}
