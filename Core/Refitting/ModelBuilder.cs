using OrleansVif.Kernels;
using OrleansVif.Planning;
using OrleansVif.Selection;
using OrleansVif.Terms;

namespace OrleansVif.Refitting;

/// <summary>Describes a fit by names alone, so that it applies to other data. It looks only at the rows of the selection.</summary>
internal static class ModelBuilder
{
    public static FittedModel Build(SelectionContext context, Outcome outcome, Coefficient[] coefficients, double scale)
    {
        var design = context.Design;
        TermSpec[][] parts = [.. outcome.Terms.Select(term => design.Matrix.Parents(term) is var (first, second) && second < 0
            ? new[] { design.Matrix.Terms[first] }
            : [design.Matrix.Terms[first], design.Matrix.Terms[second]])];
        var limits = outcome.Guards is null ? null : Extrapolation.Limits(context, outcome, coefficients);
        return new FittedModel
        {
            FormatVersion = FittedModel.CurrentFormatVersion,
            Method = context.Options.Method,
            Refit = context.Options.RefitKind,
            Response = context.Options.Response,
            Intercept = coefficients[0].Estimate,
            Scale = scale,
            MissingWords = design.Source.MissingWords,
            Terms = [.. parts.Select((factors, j) => new ModelTerm(
                coefficients[j + 1].Term,
                coefficients[j + 1].Estimate,
                [.. factors.Select(factor => new ModelFactor(design.Source.Columns[factor.Column].Name, design.LevelOf(factor)))],
                limits?[j].Min,
                limits?[j].Max))],
            Columns = [.. parts.SelectMany(factors => factors).Select(factor => factor.Column).Distinct().Select(column => Describe(context, column))],
        };
    }

    private static ModelColumn Describe(SelectionContext context, int column)
    {
        var (name, levels) = context.Design.Source.Columns[column];
        var cells = context.Reader.Raw(context.Matrix with { TermData = Vec.Of<TermSpec>([new TermSpec(column)]) }, 0);
        if (levels is null) return new ModelColumn(name, ProfileQuestion.Numeric(cells, context.Reader, needsMedian: true).Typical);
        double[] counts = new double[levels.Count + 1];
        ProfileQuestion.CountLevels(cells, counts);
        return new ModelColumn(name, Levels: [.. levels.Where((_, level) => counts[level] > 0)]);
    }
}
