using OrleansVif.Kernels;
using OrleansVif.Robust;
using OrleansVif.Terms;

namespace OrleansVif.Planning;

/// <summary>A regression problem ready for selection: the response, the candidates and their names.</summary>
/// <param name="Source">The data.</param>
/// <param name="Matrix">The rows and candidates.</param>
/// <param name="Response">The response on those rows, in original units, less any offset if it is Gaussian.</param>
/// <param name="Warnings">What planning did to the data.</param>
internal sealed record Design(ColumnSource Source, DesignMatrix Matrix, Vec Response, IReadOnlyList<string> Warnings)
{
    public const string MissingLevel = "(missing)";

    private readonly CentredResponse?[] _centred = new CentredResponse?[2];

    /// <summary>The candidates that are forced into the model.</summary>
    public IReadOnlyList<long> Kept { get; init; } = [];

    /// <summary>The rows that belong together, if the user has said so.</summary>
    public Subjects? Subjects { get; init; }

    /// <summary>The columns that hold many levels or whole numbers, and so might name subjects.</summary>
    public IReadOnlyList<int> PossibleIdentifiers { get; init; } = [];

    /// <summary>The names of the terms whose <see cref="PlainNameOf"/> is also another's.</summary>
    public IReadOnlyDictionary<TermSpec, string>? Renamed { get; init; }

    public Family Family { get; init; }

    /// <summary>The two values of a binomial response, whose event is 1.</summary>
    public Classes? Classes { get; init; }

    /// <summary>The weights of the rows over <see cref="WeightUnit"/>, unless all are the same.</summary>
    public Vec? Weights { get; init; }

    /// <summary>The mean of the weights as the file has them.</summary>
    public double WeightUnit { get; init; } = 1;

    /// <summary>The known part of each row's linear predictor, if there is one.</summary>
    public Vec? Offset { get; init; }

    public int Rows => Response.Length;

    /// <summary>The response if it is binomial.</summary>
    public Vec? Events => Family == Family.Binomial ? Response : null;

    /// <summary>The index in the source of each row.</summary>
    public long[] SourceRows() => [.. Enumerable.Range(0, Rows).Select(row => (long)Matrix.SourceRow(row))];

    /// <summary>What has been taken off the response of a row.</summary>
    public double TakenOff(int row) => Family == Family.Gaussian && Offset is not null ? Offset[row] : 0;

    /// <summary>The same terms on some of these rows, given by their places among them, ascending.</summary>
    public Design On(long[] places)
    {
        long[] rows = Array.ConvertAll(places, place => (long)Matrix.SourceRow((int)place));

        // Shards keep what they know of a term under its vector, and that does not hold on other rows.
        var matrix = Matrix with { RowData = Vec.Of<long>(rows), TermData = Vec.Of(Matrix.Terms) };
        return new Design(Source, matrix, Projection.Take(Response, places), Warnings)
        {
            Family = Family,
            Classes = Classes,
            Weights = Weights is null ? null : Projection.Take(Weights, places),
            WeightUnit = WeightUnit,
            Offset = Offset is null ? null : Projection.Take(Offset, places),
            Kept = Kept,
            Renamed = Renamed,
            Subjects = Subjects is null ? null : Subjects.Of(Projection.Take(Subjects.Codes, places)),
            PossibleIdentifiers = PossibleIdentifiers,
        };
    }

    /// <summary>
    /// The centred response. Runs on one design get the same object, and so share their marginal fits.
    /// </summary>
    public CentredResponse Centre(bool usesMean, SelectionOptions options, OrderStatistics order)
    {
        if (Family != Family.Gaussian) return AsItIs(options);
        return LazyInitializer.EnsureInitialized(
            ref _centred[usesMean ? 1 : 0], () => CentredResponse.Of(Response, Rule(), order));

        ScaleRule Rule() => ScaleRule.For(Response, order, usesMean) ?? throw new InputException(
            $"{Source.Name}: the response {Wording.Quote(options.Response)} is constant on the rows in use, or varies "
            + "by less than 1e-100, so there is nothing to explain. Choose another, or rescale it.");
    }

    public string NameOf(long candidate)
    {
        var (first, second) = Matrix.Parents(candidate);
        string name = NameOf(Matrix.Terms[first]);
        return second < 0 ? name : $"{name}:{NameOf(Matrix.Terms[second])}";
    }

    /// <summary>The name of the column, or of the pair of columns, that a candidate comes from.</summary>
    public string NameOfColumns(long candidate)
    {
        var (first, second) = Matrix.Parents(candidate);
        string name = NameOf(new TermSpec(Matrix.Terms[first].Column));
        return second < 0 ? name : $"{name}:{NameOf(new TermSpec(Matrix.Terms[second].Column))}";
    }

    /// <summary>The level that a term indicates, or null for a numeric term and for the missing level.</summary>
    public string? LevelOf(TermSpec term) =>
        Source.Columns[term.Column].Levels is { } levels && term.Level < levels.Count ? levels[term.Level] : null;

    public string PlainNameOf(TermSpec term) =>
        Source.Columns[term.Column].Name + (term.IsNumeric ? "" : $"={LevelOf(term) ?? MissingLevel}");

    private CentredResponse AsItIs(SelectionOptions options)
    {
        bool saysNothing = !Response.Span.ContainsAnyExcept(Response[0]) && (Events is not null || Response[0] == 0);
        if (!saysNothing) return CentredResponse.AsItIs(Response);
        string only = Response[0] == 1 ? Classes!.Event : Classes?.Other ?? "0";
        throw new InputException(
            $"{Source.Name}: the response {Wording.Quote(options.Response)} is {Wording.Quote(only)} in all the rows "
            + "in use, so there is nothing to explain. Add rows with another value, or hold fewer back.");
    }

    /// <summary>
    /// Among products, a name with a colon of its own goes in brackets, so that no two terms share a name.
    /// </summary>
    private string NameOf(TermSpec term)
    {
        string name = Renamed?.GetValueOrDefault(term) ?? PlainNameOf(term);
        return Matrix.Interactions && name.Contains(':') ? $"({name})" : name;
    }
}
