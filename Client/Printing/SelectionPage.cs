using System.Globalization;
using OrleansVif.Methods;
using static OrleansVif.Client.Printing.Grid;

namespace OrleansVif.Client.Printing;

/// <summary>Puts a selection into words.</summary>
internal static class SelectionPage
{
    public static Page Of(SelectionResult result)
    {
        string headline =
            $"{MethodTable.NameOf(result.Method)} selected {Wording.Count(result.Selected.Count, "term")} "
            + $"for {result.Response}, from {Wording.Count(result.Candidates, "candidate")}";
        var coefficients = new Grid(
            ["Term", "Estimate", "Std. error", "t", "p", "Per sd"], result.Coefficients.Select(Row));
        return new Page(headline, [new TitledGrid(null, coefficients)], Notes(result), result.Warnings);
    }

    private static string[] Row(Coefficient row, int index)
    {
        string perSd = index == 0 ? "" : Figure(row.Standardized);
        return [row.Term, Figure(row.Estimate), Figure(row.StdError), Fixed(row.T, 2), Probability(row.P), perSd];
    }

    private static string[] Notes(SelectionResult result)
    {
        List<string> notes = [];
        notes.Add(
            $"{Wording.Count(result.Rows, "row")} used, "
            + $"{Wording.Number(result.DownWeightedRows)} down-weighted (weight below 0.5). "
            + $"Residual scale {Figure(result.Scale)}, {FitName(result)}.");
        notes.AddRange(result.Model.Terms.Where(term => term.Min is not null || term.Max is not null).Select(Limits));
        if (result.Coefficients.Skip(1).Any(row => row.P is not null))
            notes.Add("The p-values ignore that the same data chose the terms, so they are optimistic.");

        var (read, select, total) = result.Timings;
        notes.Add($"Time: {Fixed(total, 2)} s in all, {Fixed(read, 2)} s reading, {Fixed(select, 2)} s selecting.");
        return [.. notes];
    }

    private static string FitName(SelectionResult result)
    {
        string refit = result.Refit switch
        {
            Refit.Tukey => "Tukey refit",
            Refit.Huber => "Huber refit",
            Refit.Ls => "least-squares refit",
            _ => "no refit",
        };
        return result.Lambda is null ? refit : $"{refit}, λ = {Figure(result.Lambda)}";
    }

    private static string Limits(ModelTerm term)
    {
        List<string> ends = [];
        if (term.Min is not null) ends.Add($"below {Figure(term.Min)}");
        if (term.Max is not null) ends.Add($"above {Figure(term.Max)}");
        return $"Predictions level off where {term.Name} is {string.Join(" or ", ends)}.";
    }

    private static string Probability(double? p) => p switch
    {
        null => "-",
        < 1e-15 => "<1e-15",
        _ => p.Value.ToString(p < 1e-3 ? "0.0e-0" : "0.000", CultureInfo.InvariantCulture),
    };
}
