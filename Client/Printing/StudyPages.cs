using OrleansVif.Methods;
using static OrleansVif.Client.Printing.Grid;

namespace OrleansVif.Client.Printing;

/// <summary>Puts cross-validations, stability runs and simulations into words.</summary>
internal static class StudyPages
{
    private const int MostRows = 100;

    public static Page Of(CrossValidationResult result)
    {
        const string Note = "The median absolute error is the mean over folds. "
            + "Outliers in the held-out rows inflate the RMSE of every method.";
        const string Differences = "Over best is the mean absolute error less the lowest one. "
            + "Within twice its standard error, the folds cannot tell the two methods apart.";
        string repeated = result.Repeats > 1 ? $", repeated {result.Repeats} times" : "";
        string rows = Wording.Count(result.Rows, "row");
        return new Page(
            $"{result.Folds}-fold cross-validation of {result.Response} on {rows}{repeated}",
            [new TitledGrid("By fold", ByFold(result)), new TitledGrid("Overall", Overall(result))],
            [Note, Differences, .. NoteIfCut(result.Folds * result.Repeats, "folds")],
            result.Warnings);
    }

    public static Page Of(StabilityResult result)
    {
        var termRows = result.Counts.Take(MostRows).Select(term => TermRow(term.Key, term.Value));
        var sizeRows = result.Sizes.Order().CountBy(size => size).Select(size => SizeRow(size.Key, size.Value));
        string orders = Wording.Count(result.Orders, "random order");
        return new Page(
            $"{MethodTable.NameOf(result.Method)} on {result.Response}, under {orders} of the candidates",
            [
                new TitledGrid("How often each term was selected", new Grid(["Term", "Orders", "Share"], termRows)),
                new TitledGrid("Model sizes", new Grid(["Terms in the model", "Orders"], sizeRows)),
            ],
            ["Terms that are not listed were never selected.", .. NoteIfCut(result.Counts.Count, "terms")],
            result.Warnings);

        string[] TermRow(string term, int count) => [term, $"{count}", Fixed(100.0 * count / result.Orders, 0) + "%"];

        static string[] SizeRow(int size, int count) => [$"{size}", $"{count}"];
    }

    public static Page Of(StudyResult result)
    {
        const string Note = "Correct to Other are percentages of the runs. "
            + "MSE is on new, clean data, over σ², so 1 is the best possible without noisy sites or firms.";
        var tables = result.Cells.Select(cell => new TitledGrid(Title(cell.Design), Recoveries(cell.Methods))).ToList();
        if (result.Cells.Count > 1) tables.Add(new TitledGrid("Over all designs", Recoveries(result.Methods)));
        string headline = $"Simulation with {Wording.Count(result.Runs, "run")} of each design";
        return new Page(headline, [.. tables], [Note], result.Warnings);
    }

    public static string Title(SimulationOptions design) =>
        (design.Design == SimulationDesign.Paper ? "" : $"{Wording.Name(design.Design)}, ")
        + $"n = {design.Rows}, p = {design.Columns}, θ = {Figure(design.Theta)}, "
        + $"contamination {Wording.Name(design.Contamination)}";

    private static Grid ByFold(CrossValidationResult result)
    {
        List<string[]> rows = [];
        foreach (var score in result.Methods)
        {
            string method = MethodTable.NameOf(score.Method);
            foreach (var fold in score.Folds.Take(MostRows))
            {
                string name = result.Repeats > 1 ? $"{fold.Repeat}.{fold.Fold}" : $"{fold.Fold}";
                string[] errors = [Figure(fold.MedianAbsoluteError), Figure(fold.MeanAbsoluteError), Figure(fold.Rmse)];
                rows.Add([method, name, .. errors, $"{fold.Terms}"]);
            }
        }

        return new Grid(["Method", "Fold", "Median abs. error", "Mean abs. error", "RMSE", "Terms"], rows);
    }

    private static Grid Overall(CrossValidationResult result) => new(
        ["Method", "Median abs. error", "RMSE", "Mean terms", "Mean abs. error", "Over best", "Std. error"],
        result.Methods.Select(OverallRow));

    private static string[] OverallRow(MethodScore score) =>
    [
        MethodTable.NameOf(score.Method),
        Figure(score.MedianAbsoluteError),
        Figure(score.Rmse),
        Fixed(score.MeanTerms, 1),
        Figure(score.MeanAbsoluteError),
        Figure(score.DifferenceFromBest),
        Figure(score.DifferenceStdError),
    ];

    private static Grid Recoveries(IReadOnlyList<Recovery> methods) => new(
        [
            "Method", "Correct", "Extra", "Missing 1", "Missing 2", "Missing 3", "Other",
            "False terms", "FDR %", "mFDR %", "MSE", "Seconds",
        ],
        methods.Select(RecoveryRow));

    private static string[] RecoveryRow(Recovery recovery) =>
    [
        MethodTable.NameOf(recovery.Method),
        Fixed(recovery.Correct, 1),
        Fixed(recovery.Extra, 1),
        Fixed(recovery.Missing1, 1),
        Fixed(recovery.Missing2, 1),
        Fixed(recovery.Missing3, 1),
        Fixed(recovery.Other, 1),
        Fixed(recovery.FalseTerms, 3),
        Fixed(recovery.Fdr, 1),
        Fixed(recovery.Mfdr, 1),
        Fixed(recovery.Mse, 3),
        Fixed(recovery.Seconds, 3),
    ];

    private static string[] NoteIfCut(int count, string what) =>
        count > MostRows ? [$"Only the first {MostRows} {what} are shown. --json has all."] : [];
}
