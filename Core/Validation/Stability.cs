using OrleansVif.Kernels;
using OrleansVif.Planning;
using OrleansVif.Scanning;

namespace OrleansVif.Validation;

/// <summary>Selection under random orders of the candidates. A part is one order. The parts on one silo share their marginal fits.</summary>
internal sealed class Stability : Study
{
    private readonly SelectionOptions _options;
    private readonly LocalScanner _scanner;
    private readonly Lock _lock = new();
    private Task<Design>? _design;

    public Stability(ColumnSource data, SelectionOptions options, int orders, ComputePool pool)
    {
        options.Validate();
        RequireOrders(orders);
        (_options, Parts, _scanner) = (options, orders, new LocalScanner(data, pool));
    }

    public override int Parts { get; }

    public override string PartName => "order";

    public static void RequireOrders(int orders) =>
        InputException.Require(orders is >= 1 and <= MostTrials, $"--orders must be between 1 and {Wording.Number(MostTrials)}.");

    public override async Task<Trial[]> RunPartAsync(int part, CancellationToken cancellation)
    {
        lock (_lock) _design ??= new Planner(_scanner, _options).PlanAsync(null, cancellation);
        var design = await _design;
        var options = _options with { Order = CandidateOrder.Random, Seed = (long)new SeededRandom(_options.Seed, RandomPurpose.Run).Bits(part) };
        var trial = await TryAsync(design, _scanner, options, null, cancellation);
        return [part == 0 ? trial with { Warnings = [.. design.Warnings, .. trial.Warnings] } : trial];
    }

    public override object Combine(IReadOnlyList<Trial[]> parts)
    {
        var counts = parts.SelectMany(part => part[0].Terms).CountBy(term => term).OrderByDescending(term => term.Value).ThenBy(term => term.Key, StringComparer.Ordinal);
        string[] note = _options.Method switch
        {
            Method.RobustVif or Method.Vif => [],
            Method.Lasso => ["lasso does not depend on the order of the columns. Its runs differ by the folds that choose λ."],
            _ => [$"{Wording.Name(_options.Method)} does not depend on the order of the columns, so all its runs agree. cv shows how it varies with the rows."],
        };
        return new StabilityResult(_options.Method, _options.Response, Parts, counts.ToDictionary(), [.. parts.Select(part => part[0].Terms.Length)], [.. WarningsOf(parts), .. note]);
    }
}
