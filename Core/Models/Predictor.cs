using OrleansVif.Kernels;
using OrleansVif.Planning;

namespace OrleansVif.Models;

/// <summary>Applies a model to data, one batch after another, and counts the cells that it had to make do with.</summary>
internal sealed class Predictor(FittedModel model)
{
    private readonly Dictionary<string, ModelColumn> _columns = model.Columns.ToDictionary(column => column.Name);
    private readonly Dictionary<string, long> _filled = [];
    private readonly Dictionary<string, (long Count, string Example)> _unseen = [];

    public IEnumerable<string> Warnings =>
    [
        .. _filled.Select(column => $"Column {Wording.Quote(column.Key)}: {Wording.Count(column.Value, "missing cell")} counted as {Fallback(column.Key)}."),
        .. _unseen.Select(column =>
            $"Column {Wording.Quote(column.Key)}: {Wording.Count(column.Value.Count, "cell")} with a level that the model has not seen, such as {Wording.Quote(column.Value.Example)}, counted as the reference level."),
    ];

    public double[] Predict(ColumnSource data)
    {
        double[] predictions = new double[data.RowCount], values = new double[data.RowCount], second = new double[data.RowCount];
        Array.Fill(predictions, model.Intercept);
        HashSet<string> counted = [];
        foreach (var term in model.Terms)
        {
            Read(data, term.Factors[0], values, counted);
            foreach (var factor in term.Factors.Skip(1))
            {
                Read(data, factor, second, counted);
                VectorMath.Multiply(values, second, values);
            }

            if (term.Min is double min) VectorMath.ReplaceOutside(values, min, double.MaxValue, min, values);
            if (term.Max is double max) VectorMath.ReplaceOutside(values, double.MinValue, max, max, values);
            VectorMath.SubtractScaled(predictions, -term.Estimate, values, predictions);
        }

        return predictions;
    }

    private string Fallback(string column) => _columns[column].Levels is null ? "the median of the fitted data"
        : model.Terms.Any(term => term.Factors.Contains(new ModelFactor(column))) ? $"the level {Design.MissingLevel}"
        : "the reference level";

    private void Read(ColumnSource data, ModelFactor factor, Span<double> values, HashSet<string> counted)
    {
        var wanted = _columns[factor.Column];
        int column = data.Find(wanted.Name, "the model needs it");
        var cells = data.Read(column, values);
        bool isFirstUse = counted.Add(wanted.Name);
        if (isFirstUse && cells.Count(double.NaN) is > 0 and int missing) _filled[wanted.Name] = _filled.GetValueOrDefault(wanted.Name) + missing;

        var levels = data.Columns[column].Levels;
        if ((levels is null) != (wanted.Levels is null))
            throw new InputException($"{data.Name}: the model needs column {Wording.Quote(wanted.Name)} to be {(levels is null ? "categorical" : "numeric")}. Read it as the fitted data was read.");
        if (levels is null)
        {
            for (int i = 0; i < cells.Length; i++)
            {
                if (Math.Abs(cells[i]) > Limits.Magnitude) throw data.TooLarge(i, column);
                values[i] = double.IsNaN(cells[i]) ? wanted.Median!.Value : cells[i];
            }

            return;
        }

        // A level matches in its exact spelling or, failing that, in another letter case.
        HashSet<string> exact = [.. wanted.Levels!], anyCase = new(wanted.Levels!, StringComparer.OrdinalIgnoreCase);
        string?[] known = [.. levels.Select(level => exact.TryGetValue(level, out string? found) || anyCase.TryGetValue(level, out found) ? found : null)];
        for (int i = 0; i < cells.Length; i++)
        {
            bool isMissing = double.IsNaN(cells[i]);
            string? level = isMissing ? null : known[(int)cells[i]];
            if (isFirstUse && !isMissing && level is null)
                _unseen[wanted.Name] = _unseen.TryGetValue(wanted.Name, out var so) ? (so.Count + 1, so.Example) : (1, levels[(int)cells[i]]);
            values[i] = (factor.Level is null ? isMissing : level == factor.Level) ? 1 : 0;
        }
    }
}
