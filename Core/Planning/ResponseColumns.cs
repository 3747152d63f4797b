using OrleansVif.Kernels;

namespace OrleansVif.Planning;

/// <summary>The response, and the columns of its weights and offsets.</summary>
internal sealed class ResponseColumns
{
    /// <summary>Beyond this a count is no longer exact.</summary>
    private const double LargestCount = 1e15;

    /// <summary>Weights get a warning if Kish's effective sample size is below this share of the rows.</summary>
    private const double VeryUnequal = 0.1;

    private readonly ColumnSource _source;
    private readonly SelectionOptions _options;
    private readonly int? _weights;
    private readonly OffsetColumns _offsets;
    private readonly Lazy<TwoClasses> _classes;

    public ResponseColumns(ColumnSource source, SelectionOptions options)
    {
        _source = source;
        _options = options;
        Index = source.Find(options.Response, "--response");
        _classes = new Lazy<TwoClasses>(() => TwoClasses.Find(source, Index, options.Event));
        if (source.Columns[Index].Levels is { } levels && options.Family != Family.Binomial)
        {
            throw new InputException(
                $"{source.Name}: the response {Name} holds text ({Wording.List(levels)}). "
                + (levels.Count == 2 ? "Use --family binomial." : "Choose a numeric column, or code it as numbers."));
        }

        _weights = options.Weights is { } weights ? NumericColumn.Find(source, weights, "--weights") : null;
        _offsets = new OffsetColumns(source, options.Family, options.Offset, options.Exposure);
    }

    public int Index { get; }

    /// <summary>The columns of the weights and offsets.</summary>
    public IEnumerable<int> Companions => _weights is int weights ? [weights, .. _offsets.Columns] : _offsets.Columns;

    private string Name => Wording.Quote(_options.Response);

    /// <summary>Marks the rows whose weight is 0, and returns how many of them were not yet marked.</summary>
    public int DropWeightless(bool[] dropped)
    {
        if (_weights is not int column) return 0;
        var cells = _source.Read(column, new Vec(_source.RowCount));
        int before = dropped.AsSpan().Count(true);
        for (int i = 0; i < cells.Length; i++) dropped[i] |= cells[i] == 0;
        return dropped.AsSpan().Count(true) - before;
    }

    /// <summary>The response on some rows. An event is 1.</summary>
    public Vec Values(long[] rows)
    {
        var column = new NumericColumn(_source, Index, rows);
        if (_options.Family == Family.Binomial)
            VectorMath.Indicate(column.Values, _classes.Value.EventCell, column.Values);
        if (_options.Family != Family.Poisson) return column.Values;
        return column
            .Require(count => count >= 0, "a count cannot be negative. Correct it, or name it with --na.")
            .Require(count => count <= LargestCount, "that is too large for a count. Correct it, or name it with --na.")
            .Values;
    }

    /// <summary>The same if it is binomial, and else null.</summary>
    public Vec? Events(long[] rows) => _options.Family == Family.Binomial ? Values(rows) : null;

    /// <summary>The weights of some rows, as the file has them.</summary>
    public Vec? Weights(long[] rows) => _weights is not int column ? null : new NumericColumn(_source, column, rows)
        .RequireComplete("weight")
        .Require(weight => weight > 0, "a weight cannot be negative. Correct it, or make it 0 to drop the row.")
        .Values;

    /// <summary>Completes the design of some rows, whose response is still that of <see cref="Values"/>.</summary>
    public Design AddTo(Design design, long[] rows, List<string> warnings)
    {
        var (weights, offsets) = (Weights(rows), _offsets.Read(rows));
        double unit = weights is null ? 1 : VectorMath.Moments(weights, 0).Sum / rows.Length;
        if (weights is not null) VectorMath.Rescale(weights, 0, 1 / unit, weights);
        double worth = weights is null ? rows.Length : rows.Length / VectorMath.Dot(weights, weights) * rows.Length;
        if (worth < VeryUnequal * rows.Length)
        {
            warnings.Add(
                $"The weights are so unequal that {Wording.Count(rows.Length, "row")} say no more than "
                + $"{Wording.Number((long)Math.Round(worth))} equal ones would. Check the largest, or trim them.");
        }

        if (_options is { Family: Family.Gaussian, Exposure: not null })
            warnings.Add("--exposure adds a logarithm to a linear model. For counts, use --family poisson.");
        if (offsets is not null && _options.Family == Family.Gaussian)
            VectorMath.SubtractScaled(design.Response, 1, offsets, design.Response);
        return design with
        {
            Family = _options.Family,
            Classes = _options.Family == Family.Binomial ? _classes.Value.Names : null,
            Weights = weights?.Span.ContainsAnyExcept(weights[0]) == true ? weights : null,
            WeightUnit = unit,
            Offset = offsets,
        };
    }

    /// <summary>What the user should know if the response looks like one of another family.</summary>
    public string? Doubt(ReadOnlySpan<double> values)
    {
        if (_options.Family == Family.Poisson && !Array.TrueForAll(values.ToArray(), double.IsInteger))
        {
            return $"Not all values of {Name} are whole numbers. If they are rates, give the counts as the response "
                + "and their denominators as --exposure.";
        }

        int other = values.IndexOfAnyExcept(values[0]);
        bool hasTwoValues = other > 0 && !values.ContainsAnyExcept(values[0], values[other]);
        if (_options.Family != Family.Gaussian || !hasTwoValues) return null;
        return $"The response {Name} has only two values. This is linear regression, not logistic: its predictions "
            + "are not probabilities. For those, use --family binomial.";
    }
}
