using OrleansVif.Columns;
using OrleansVif.Families;
using OrleansVif.Kernels;
using OrleansVif.Planning;

namespace OrleansVif.Models;

/// <summary>Applies a model to data, batch after batch, and counts the cells that it had to make do with.</summary>
internal sealed class Predictor(FittedModel model)
{
    private readonly Dictionary<string, ModelColumn> _columns = model.Columns.ToDictionary(column => column.Name);
    private readonly Dictionary<string, long> _filled = [];
    private readonly Dictionary<string, UnseenLevels> _unseen = [];
    private readonly AlleleMatcher _alleles = new();

    /// <summary>
    /// The rows that matter, if not all do. The others may have any offset, and an infinite cell counts as missing.
    /// </summary>
    public long[]? Rows { get; init; }

    public IEnumerable<string> Warnings =>
    [
        .. _alleles.Warnings(),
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

        if ((model.Offset ?? model.Exposure) is not null) AddOffsets(data, predictions);
        if (model.Family == Family.Gaussian) return predictions;
        return Array.ConvertAll(predictions, ResponseFamily.Of(model.Family).Mean);
    }

    private static InputException WrongKind(ColumnSource data, ModelColumn wanted) => new(
        $"{data.Name}: the model needs column {Wording.Quote(wanted.Name)} to be "
        + $"{(wanted.Levels is null ? "numeric" : "categorical")}. Read it as the fitted data was read.");

    /// <summary>Turns the levels true and false into the numbers 1 and 0.</summary>
    private static void Decode(ReadOnlySpan<double> cells, IReadOnlyList<string> levels, Span<double> values)
    {
        for (int i = 0; i < cells.Length; i++)
            values[i] = double.IsNaN(cells[i]) ? double.NaN : Spelling.Truth(levels[(int)cells[i]])!.Value;
    }

    /// <summary>Turns numbers into codes, and returns the levels that spell them.</summary>
    private static List<string> Encode(ReadOnlySpan<double> cells, Func<double, string> spell, Span<double> codes)
    {
        Dictionary<double, int> codeOf = [];
        List<string> levels = [];
        for (int i = 0; i < cells.Length; i++)
        {
            double cell = cells[i];
            bool isNew = !double.IsNaN(cell) && codeOf.TryAdd(cell, levels.Count);
            if (isNew) levels.Add(spell(cell));
            codes[i] = double.IsNaN(cell) ? double.NaN : codeOf[cell];
        }

        return levels;
    }

    /// <summary>
    /// Spells a number as the level that it stands for. The levels must be booleans, or have the column's unit.
    /// </summary>
    private static Func<double, string> SpellerOf(ColumnSource data, string column, ModelColumn wanted)
    {
        if (wanted.Levels!.All(level => Spelling.Truth(level) is not null)) return Spelling.Of;
        string unit = data.Notes?.Units.GetValueOrDefault(column) ?? throw WrongKind(data, wanted);
        var byNumber = wanted.Levels!.ToLookup(
            level => Spelling.OfLevel(level.Replace(unit, "", StringComparison.Ordinal).Trim()));
        return number => byNumber[Spelling.Of(number)].FirstOrDefault(Spelling.Of(number));
    }

    private void AddOffsets(ColumnSource data, double[] predictions)
    {
        long[] rows = Rows ?? [.. Enumerable.Range(0, data.RowCount).Select(row => (long)row)];
        var offsets = new OffsetColumns(data, model.Family, model.Offset, model.Exposure).Read(rows)!;
        for (int i = 0; i < rows.Length; i++) predictions[rows[i]] += offsets[i];
    }

    private string Fallback(string column)
    {
        if (_columns[column].Levels is null) return "the median of the fitted data";
        bool hasMissingLevel = model.Terms.Any(term => term.Factors.Contains(new ModelFactor(column)));
        return hasMissingLevel ? $"the level {Design.MissingLevel}" : "the reference level";
    }

    private void Read(ColumnSource data, ModelFactor factor, Span<double> values, HashSet<string> counted)
    {
        if (data.ImpliesZeros(factor.Column))
            data = new Table(Column.Sparse(factor.Column, data.RowCount, default, default));
        var wanted = _columns[factor.Column];
        int column = AlleleMatcher.Find(data, wanted);
        var cells = data.Read(column, values);
        bool isFirstUse = counted.Add(wanted.Name);
        int missing = isFirstUse ? cells.Count(double.NaN) : 0;
        if (missing > 0) CountMissing(wanted.Name, missing);

        var levels = data.Columns[column].Levels;
        if (_alleles.AreSwapped(data, column, wanted))
        {
            if (levels is null) cells = AlleleMatcher.Swap(cells, values);
            else levels = AlleleMatcher.Swap(levels);
        }

        if (wanted.Levels is null)
        {
            if (levels is not null)
            {
                if (levels.Any(level => Spelling.Truth(level) is null)) throw WrongKind(data, wanted);
                Decode(cells, levels, values);
                cells = values;
            }

            for (int i = 0; i < cells.Length; i++)
            {
                if (Math.Abs(cells[i]) > Limits.Magnitude && Rows is null) throw data.TooLarge(i, column);
                values[i] = Math.Abs(cells[i]) <= Limits.Magnitude ? cells[i] : wanted.Median!.Value;
            }

            return;
        }

        if (levels is null)
        {
            levels = Encode(cells, SpellerOf(data, data.Columns[column].Name, wanted), values);
            cells = values;
        }

        string?[] known = [.. levels.Select(new LevelMatcher(wanted.Levels).Find)];
        for (int i = 0; i < cells.Length; i++)
        {
            string? word = double.IsNaN(cells[i]) ? null : levels[(int)cells[i]];
            string? level = word is null ? null : known[(int)cells[i]];
            bool isMissing = word is null || (level is null && Spelling.IsNameOrMissing(word));
            if (isFirstUse && isMissing && word is not null) CountMissing(wanted.Name, 1);
            if (isFirstUse && !isMissing && level is null) CountUnseen(wanted.Name, word!);
            bool isIndicated = factor.Level is null ? isMissing : level == factor.Level;
            values[i] = isIndicated ? 1 : 0;
        }
    }

    private void CountMissing(string column, int cells) => _filled[column] = _filled.GetValueOrDefault(column) + cells;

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
