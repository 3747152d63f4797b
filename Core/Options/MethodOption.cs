namespace OrleansVif.Options;

/// <summary>An option that only some methods use. Each method's entry lists its own.</summary>
/// <param name="Flag">Its name on the command line.</param>
/// <param name="IsSet">Whether some options give it another value than its default.</param>
internal sealed record MethodOption(string Flag, Func<SelectionOptions, bool> IsSet)
{
    private static readonly SelectionOptions Defaults = new() { Response = "" };

    public static readonly MethodOption Order = new("--order", options => options.Order != Defaults.Order);
    public static readonly MethodOption Seed = new("--seed", options => options.Seed != Defaults.Seed);
    public static readonly MethodOption Spending = new("--spending", options => options.Spending is not null);
    public static readonly MethodOption Wealth = new("--wealth", options => options.Wealth is not null);
    public static readonly MethodOption Payout = new("--payout", options => options.Payout != Defaults.Payout);
    public static readonly MethodOption MaxAlpha = new("--max-alpha", options => options.MaxAlpha != Defaults.MaxAlpha);
    public static readonly MethodOption Alpha = new("--alpha", options => options.Alpha is not null);
    public static readonly MethodOption Lambda = new("--lambda", options => options.Lambda is not null);

    public static readonly MethodOption Fdr = new("--fdr", options => options.Fdr is not null);
    public static readonly MethodOption WholeFactors = new("--whole-factors", options => options.WholeFactors);
    public static readonly MethodOption StandIns = new("--stand-ins", options => options.StandIns);
    public static readonly MethodOption Screen = new("--screen", options => options.Screen != Defaults.Screen);
    public static readonly MethodOption Hierarchy = new("--hierarchy", options => options.Hierarchy);

    public static readonly MethodOption Subsample =
        new("--subsample", options => options.Subsample != Defaults.Subsample);

    public static readonly MethodOption FalseTerms =
        new("--false-terms", options => options.FalseTerms != Defaults.FalseTerms);

    public static readonly MethodOption[] All =
    [
        Order, Seed, Subsample, Spending, Wealth, Payout, MaxAlpha,
        FalseTerms, Fdr, WholeFactors, StandIns, Alpha, Lambda, Screen, Hierarchy,
    ];
}
