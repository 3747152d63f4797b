using static OrleansVif.Client.Printing.Grid;

namespace OrleansVif.Client.Printing;

/// <summary>Puts cross-validations, stability runs and simulations into words.</summary>
internal static class StudyPages
{
    private const int MostRows = 100;

    public static Page Of(CrossValidationResult result)
    {
        var overall = new Grid(
            ["Method", "Median abs. error", "RMSE", "Mean terms"],
            result.Methods.Select(score => new[] { Wording.Name(score.Method), Figure(score.MedianAbsoluteError), Figure(score.Rmse), Fixed(score.MeanTerms, 1) }));
        var folds = new Grid(
            ["Method", "Fold", "Median abs. error", "RMSE", "Terms"],
            result.Methods.SelectMany(score => score.Folds.Take(MostRows).Select(fold => new[]
            {
                Wording.Name(score.Method), result.Repeats > 1 ? $"{fold.Repeat}.{fold.Fold}" : $"{fold.Fold}", Figure(fold.MedianAbsoluteError), Figure(fold.Rmse), $"{fold.Terms}",
            })));
        return new Page(
            $"{result.Folds}-fold cross-validation of {result.Response} on {Wording.Count(result.Rows, "row")}{(result.Repeats > 1 ? $", repeated {result.Repeats} times" : "")}",
            [("By fold", folds), ("Overall", overall)],
            ["The median absolute error is the mean over folds. Outliers in the held-out rows inflate the RMSE of every method.", .. Cut(result.Folds * result.Repeats, "folds")],
            result.Warnings);
    }

    public static Page Of(StabilityResult result)
    {
        var terms = new Grid(
            ["Term", "Orders", "Share"],
            result.Counts.Take(MostRows).Select(term => new[] { term.Key, $"{term.Value}", Fixed(100.0 * term.Value / result.Orders, 0) + "%" }));
        var sizes = new Grid(["Terms in the model", "Orders"], result.Sizes.Order().CountBy(size => size).Select(size => new[] { $"{size.Key}", $"{size.Value}" }));
        return new Page(
            $"{Wording.Name(result.Method)} on {result.Response}, under {Wording.Count(result.Orders, "random order")} of the candidates",
            [("How often each term was selected", terms), ("Model sizes", sizes)],
            ["Terms that are not listed were never selected.", .. Cut(result.Counts.Count, "terms")],
            result.Warnings);
    }

    public static Page Of(StudyResult result)
    {
        (string?, Grid)[] mean = result.Cells.Count > 1 ? [("Over all designs", Table(result.Methods))] : [];
        return new Page(
            $"Simulation with {Wording.Count(result.Runs, "run")} of each design",
            [.. result.Cells.Select(cell => (Title(cell.Design), Table(cell.Methods))), .. mean],
            ["Correct to Other are percentages of the runs. MSE is on new, clean data, over σ², so 1 is the best possible."],
            result.Warnings);

        static Grid Table(IReadOnlyList<Recovery> methods) => new(
            ["Method", "Correct", "Extra", "Missing 1", "Missing 2", "Missing 3", "Other", "mFDR %", "MSE", "Seconds"],
            methods.Select(string[] (m) =>
            [
                Wording.Name(m.Method), .. new[] { m.Correct, m.Extra, m.Missing1, m.Missing2, m.Missing3, m.Other, m.Mfdr }.Select(share => Fixed(share, 1)), Fixed(m.Mse, 3), Fixed(m.Seconds, 3),
            ]));
    }

    public static string Title(SimulationOptions design) =>
        $"n = {design.Rows}, p = {design.Columns}, θ = {Figure(design.Theta)}, contamination {Wording.Name(design.Contamination)}";

    private static string[] Cut(int count, string what) => count > MostRows ? [$"Only the first {MostRows} {what} are shown. --json has all."] : [];
}
