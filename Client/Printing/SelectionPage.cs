using System.Globalization;
using static OrleansVif.Client.Printing.Grid;

namespace OrleansVif.Client.Printing;

/// <summary>Puts a selection into words.</summary>
internal static class SelectionPage
{
    public static Page Of(SelectionResult result)
    {
        string fit = result.Refit switch
        {
            Refit.Tukey => "Tukey refit",
            Refit.Huber => "Huber refit",
            Refit.Ls => "least-squares refit",
            _ => "no refit",
        };
        if (result.Lambda is not null) fit += $", λ = {Figure(result.Lambda)}";
        var (read, select, total) = result.Timings;
        var coefficients = new Grid(
            ["Term", "Estimate", "Std. error", "t", "p", "Per sd"],
            result.Coefficients.Select((row, j) =>
                new[] { row.Term, Figure(row.Estimate), Figure(row.StdError), Fixed(row.T, 2), Probability(row.P), j == 0 ? "" : Figure(row.Standardized) }));
        string[] caveat = result.Coefficients.Skip(1).Any(row => row.P is not null) ? ["The p-values ignore that the same data chose the terms, so they are optimistic."] : [];
        return new Page(
            $"{Wording.Name(result.Method)} selected {Wording.Count(result.Selected.Count, "term")} for {result.Response}, from {Wording.Count(result.Candidates, "candidate")}",
            [(null, coefficients)],
            [
                $"{Wording.Count(result.Rows, "row")} used, {Wording.Number(result.DownWeightedRows)} down-weighted (weight below 0.5). Residual scale {Figure(result.Scale)}, {fit}.",
                .. result.Model.Terms.Where(term => term.Min is not null || term.Max is not null).Select(Limits),
                .. caveat,
                $"Time: {Fixed(total, 2)} s in all, {Fixed(read, 2)} s reading, {Fixed(select, 2)} s selecting.",
            ],
            result.Warnings);
    }

    private static string Limits(ModelTerm term) =>
        $"Predictions level off where {term.Name} is "
        + string.Join(" or ", new[] { (Side: "below", Limit: term.Min), (Side: "above", Limit: term.Max) }.Where(end => end.Limit is not null).Select(end => $"{end.Side} {Figure(end.Limit)}"))
        + ".";

    private static string Probability(double? p) => p switch
    {
        null => "-",
        < 1e-15 => "<1e-15",
        _ => p.Value.ToString(p < 1e-3 ? "0.0e-0" : "0.000", CultureInfo.InvariantCulture),
    };
}
