using System.Globalization;
using static OrleansVif.Client.Printing.Grid;

namespace OrleansVif.Client.Printing;

/// <summary>A selection in words and tables, for the terminal and the report.</summary>
internal static class SelectionText
{
    public const string Caveat = "The p-values ignore that the same data chose the terms, so they are optimistic.";

    public static string Headline(SelectionResult result) =>
        $"{Wording.Name(result.Method)} selected {Wording.Count(result.Selected.Count, "term")} for {result.Response}, from {Wording.Count(result.Candidates, "candidate")}";

    public static Grid Coefficients(SelectionResult result) => new(
        ["Term", "Estimate", "Std. error", "t", "p", "Per sd"],
        result.Coefficients.Select((row, j) =>
            new[] { row.Term, Figure(row.Estimate), Figure(row.StdError), Fixed(row.T, 2), Probability(row.P), j == 0 ? "" : Figure(row.Standardized) }));

    public static string Summary(SelectionResult result)
    {
        string fit = result.Refit switch
        {
            Refit.Tukey => "Tukey refit",
            Refit.Huber => "Huber refit",
            Refit.Ls => "least-squares refit",
            _ => "no refit",
        };
        return $"{Wording.Count(result.Rows, "row")} used, {Wording.Number(result.DownWeightedRows)} down-weighted (weight below 0.5). Residual scale {Figure(result.Scale)}, {fit}.";
    }

    public static void Print(Terminal terminal, SelectionResult result)
    {
        terminal.Line(Headline(result));
        terminal.Line();
        Coefficients(result).Print(terminal);
        terminal.Line();
        terminal.Line(Summary(result));
        if (result.Coefficients.Skip(1).Any(row => row.P is not null)) terminal.Line(Caveat);
        var (read, select, total) = result.Timings;
        terminal.Line($"Time: {Fixed(total, 2)} s in all, {Fixed(read, 2)} s reading, {Fixed(select, 2)} s selecting.");
    }

    private static string Probability(double? p) => p switch
    {
        null => "-",
        < 1e-15 => "<1e-15",
        _ => p.Value.ToString(p < 1e-3 ? "0.0e-0" : "0.000", CultureInfo.InvariantCulture),
    };
}
