using System.CommandLine;
using System.Globalization;

namespace OrleansVif.Client.Flags;

/// <summary>The flags that tune the methods.</summary>
internal sealed class TuningFlags(Command command)
{
    private readonly ValueFlag<long> _seed =
        command.Number<long>("--seed", "The seed of everything random. [default: 1]");

    private readonly ValueFlag<int> _subsample = command.Value(
        "--subsample", "N|all", "VIF: the rows on which collinearity is screened. [default: 200]", ParseSubsample);

    private readonly ValueFlag<Spending> _spending =
        command.Choice<Spending>("--spending", "VIF: the alpha-investing rule. [default: dense, and sparse for vif]");

    private readonly ValueFlag<double> _wealth =
        command.Number<double>("--wealth", "VIF: the starting wealth. [default: 0.5 if dense, 0.05 if sparse]");

    private readonly ValueFlag<double> _payout =
        command.Number<double>("--payout", "VIF: the wealth that an acceptance earns. [default: 0.05]");

    private readonly ValueFlag<double> _maxAlpha =
        command.Number<double>("--max-alpha", "VIF: the highest test level. 1 lifts the cap. [default: 0.4]");

    private readonly ValueFlag<double> _falseTerms =
        command.Number<double>("--false-terms", "robust-stepwise: the expected number of false terms. [default: 0.05]");

    private readonly ValueFlag<double> _fdr =
        command.Number<double>("--fdr", "robust-stepwise: bound the share of false terms instead, such as by 0.1.");

    private readonly Option<bool> _wholeFactors =
        command.Switch("--whole-factors", "robust-stepwise: test and take all levels of a column together.");

    private readonly ValueFlag<double> _lambda =
        command.Number<double>("--lambda", "lasso, robust-net: the penalty. [default: by cross-validation]");

    private readonly ValueFlag<double> _alpha = command.Number<double>(
        "--alpha", "lasso, robust-net: 1 is the lasso, and near 0 the ridge. [default: 1, and tuned for robust-net]");

    private readonly ValueFlag<Screen> _screen = command.Choice<Screen>(
        "--screen",
        "robust-stepwise, lasso: score only the products that pass a fast screen. [default: auto, on large data]");

    private readonly Option<bool> _hierarchy = command.Switch(
        "--hierarchy", "robust-stepwise, lasso, robust-net: try only the products with a parent in the model.");

    private readonly ValueFlag<int> _maxTerms = command.Number<int>("--max-terms", "Stop at this many terms.");

    private readonly ValueFlag<Refit> _refit = command.Choice<Refit>(
        "--refit",
        "The fit of the reported model. [default: tukey, redescending for events and counts, ls for vif, and none for "
        + "lasso and robust-net]");

    public SelectionOptions Apply(ParseResult parsed, SelectionOptions options) => options with
    {
        Seed = parsed.GetValue(_seed) ?? options.Seed,
        Subsample = parsed.GetValue(_subsample) ?? options.Subsample,
        Spending = parsed.GetValue(_spending),
        Wealth = parsed.GetValue(_wealth),
        Payout = parsed.GetValue(_payout) ?? options.Payout,
        MaxAlpha = parsed.GetValue(_maxAlpha) ?? options.MaxAlpha,
        FalseTerms = parsed.GetValue(_falseTerms) ?? options.FalseTerms,
        Fdr = parsed.GetValue(_fdr),
        WholeFactors = parsed.GetValue(_wholeFactors),
        Alpha = parsed.GetValue(_alpha),
        Lambda = parsed.GetValue(_lambda),
        Screen = parsed.GetValue(_screen) ?? options.Screen,
        Hierarchy = parsed.GetValue(_hierarchy),
        MaxTerms = parsed.GetValue(_maxTerms),
        Refit = parsed.GetValue(_refit),
    };

    private static int ParseSubsample(string text)
    {
        if (text == "all") return SelectionOptions.AllRows;
        if (int.TryParse(text, CultureInfo.InvariantCulture, out int rows)) return rows;
        throw new InputException($"{Wording.Quote(text)} is neither a number of rows nor all.");
    }
}
