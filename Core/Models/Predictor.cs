using OrleansVif.Kernels;
using OrleansVif.Planning;

namespace OrleansVif.Models;

/// <summary>Applies a model to data, batch after batch, and counts the cells that it had to make do with.</summary>
internal sealed class Predictor(FittedModel model)
{
    private readonly Dictionary<string, ModelColumn> _columns = model.Columns.ToDictionary(column => column.Name);
    private readonly Dictionary<string, long> _filled = [];
    private readonly Dictionary<string, UnseenLevels> _unseen = [];

    public IEnumerable<string> Warnings =>
    [
        .. _filled.Select(column =>
            $"Column {Wording.Quote(column.Key)}: {Wording.Count(column.Value, "missing cell")} "
            + $"counted as {Fallback(column.Key)}."),
        .. _unseen.Select(column =>
            $"Column {Wording.Quote(column.Key)}: {Wording.Count(column.Value.Cells, "cell")} with a level that the "
            + $"model has not seen, such as {Wording.Quote(column.Value.Example)}, counted as the reference level."),
    ];

    public double[] Predict(ColumnSource data)
    {
        double[] predictions = new double[data.RowCount];
        double[] values = new double[data.RowCount];
        double[] second = new double[data.RowCount];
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

    /// <summary>
    /// For each level of the data, the model's: in its exact spelling, or else in another letter case.
    /// </summary>
    private static string?[] Match(IReadOnlyList<string> levels, IReadOnlyList<string> known)
    {
        HashSet<string> exact = [.. known];
        HashSet<string> anyCase = new(known, StringComparer.OrdinalIgnoreCase);
        return [.. levels.Select(level => exact.Contains(level) ? level : InAnyCase(level))];

        string? InAnyCase(string level) => anyCase.TryGetValue(level, out string? found) ? found : null;
    }

    private string Fallback(string column)
    {
        if (_columns[column].Levels is null) return "the median of the fitted data";
        bool hasMissingLevel = model.Terms.Any(term => term.Factors.Contains(new ModelFactor(column)));
        return hasMissingLevel ? $"the level {Design.MissingLevel}" : "the reference level";
    }

    private void Read(ColumnSource data, ModelFactor factor, Span<double> values, HashSet<string> counted)
    {
        var wanted = _columns[factor.Column];
        int column = data.Find(wanted.Name, "the model needs it");
        var cells = data.Read(column, values);
        bool isFirstUse = counted.Add(wanted.Name);
        int missing = isFirstUse ? cells.Count(double.NaN) : 0;
        if (missing > 0) _filled[wanted.Name] = _filled.GetValueOrDefault(wanted.Name) + missing;

        var levels = data.Columns[column].Levels;
        if ((levels is null) != (wanted.Levels is null))
        {
            throw new InputException(
                $"{data.Name}: the model needs column {Wording.Quote(wanted.Name)} to be "
                + $"{(levels is null ? "categorical" : "numeric")}. Read it as the fitted data was read.");
        }

        if (levels is null)
        {
            for (int i = 0; i < cells.Length; i++)
            {
                if (Math.Abs(cells[i]) > Limits.Magnitude) throw data.TooLarge(i, column);
                values[i] = double.IsNaN(cells[i]) ? wanted.Median!.Value : cells[i];
            }

            return;
        }

        string?[] known = Match(levels, wanted.Levels!);
        for (int i = 0; i < cells.Length; i++)
        {
            bool isMissing = double.IsNaN(cells[i]);
            string? level = isMissing ? null : known[(int)cells[i]];
            if (isFirstUse && !isMissing && level is null) CountUnseen(wanted.Name, levels[(int)cells[i]]);
            bool isIndicated = factor.Level is null ? isMissing : level == factor.Level;
            values[i] = isIndicated ? 1 : 0;
        }
    }

    private void CountUnseen(string column, string level)
    {
        var unseen = _unseen.GetValueOrDefault(column) ?? new UnseenLevels(level);
        unseen.Cells++;
        _unseen[column] = unseen;
    }

    private sealed record UnseenLevels(string Example)
    {
        public long Cells { get; set; }
    }
}
