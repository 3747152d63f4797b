using System.CommandLine;
using OrleansVif.Client.Flags;
using OrleansVif.Client.Printing;
using OrleansVif.Columns;
using OrleansVif.Data;
using OrleansVif.Data.Cells;
using OrleansVif.Data.Input;
using OrleansVif.Kernels;
using OrleansVif.Planning;
using OrleansVif.Scanning;
using OrleansVif.Terms;

namespace OrleansVif.Client.Commands;

/// <summary>How one column is read.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Kind">numeric, categorical, skipped or error.</param>
/// <param name="Missing">Its missing cells.</param>
/// <param name="Detail">Its range, its levels, or why it cannot be used.</param>
internal sealed record InspectedColumn(string Name, string Kind, int? Missing, string Detail)
{
    public IReadOnlyList<string>? Levels { get; init; }

    public double? Min { get; init; }

    public double? Median { get; init; }

    public double? Max { get; init; }
}

/// <summary>What <c>inspect</c> prints.</summary>
internal sealed record Inspection(string Format, int Rows, IReadOnlyList<InspectedColumn> Columns, IReadOnlyList<string> Warnings);

/// <summary><c>inspect</c>: shows how each column of a file will be read.</summary>
internal sealed class InspectCommand : Command
{
    public InspectCommand(Terminal terminal)
        : base("inspect", "Show how each column of a file will be read.")
    {
        var read = new ReadFlags(this);
        var json = this.Json();

        SetAction(async (parsed, cancellation) =>
        {
            var data = read.Read(parsed);
            using var pool = new ComputePool(Environment.ProcessorCount);
            var context = new ReadContext(InputFile.NameOf(data.Path), data.Read, MemoryBudget.ForColumns(null), pool, cancellation) { IsInspection = true };
            var inspection = await pool.Run(() => Inspect(data.Path, context));
            terminal.Warn(inspection.Warnings);
            if (parsed.GetValue(json))
            {
                JsonOutput.Print(terminal, inspection);
                return;
            }

            terminal.Line($"{context.Name}: {inspection.Format}. {Wording.Count(inspection.Rows, "row")}, {Wording.Count(inspection.Columns.Count, "column")}.");
            terminal.Line();
            new Grid(
                ["Column", "Read as", "Missing", "Values"],
                inspection.Columns.Select(column => new[] { column.Name, column.Kind, column.Missing is int missing ? Wording.Number(missing) : "", column.Detail }),
                TextColumns: 4).Print(terminal);
        });
    }

    private static Inspection Inspect(string path, ReadContext context)
    {
        using var source = DataFile.Open(path, context, out string format);
        var (reader, buffer) = (new TermReader(source), new Vec(source.RowCount));
        List<InspectedColumn> columns = [];
        foreach (var (j, column) in source.Columns.Index())
        {
            context.Cancellation.ThrowIfCancellationRequested();
            var cells = source.Read(j, buffer);
            columns.Add(cells.Count(double.NaN) == cells.Length ? new InspectedColumn(column.Name, "skipped", cells.Length, "it is empty")
                : column.Levels is { } levels ? Categorical(column.Name, levels, cells)
                : Numeric(source, j, cells, reader));
        }

        columns.AddRange(source.Skipped.Select(column => column.Value.StartsWith(ColumnVerdict.Error, StringComparison.Ordinal)
            ? new InspectedColumn(column.Key, "error", null, column.Value[ColumnVerdict.Error.Length..])
            : new InspectedColumn(column.Key, "skipped", null, column.Value)));
        return new Inspection(format, source.RowCount, columns, source.Warnings);
    }

    private static InspectedColumn Numeric(ColumnSource source, int column, ReadOnlySpan<double> cells, TermReader reader)
    {
        var (name, profile) = (source.Columns[column].Name, ProfileQuestion.Numeric(cells, reader, needsMedian: true));
        if (profile.FirstTooLarge >= 0) return new InspectedColumn(name, "error", null, source.TooLarge(profile.FirstTooLarge, column).Message);
        double min = double.NaN, max = double.NaN;
        foreach (double cell in cells) (min, max) = (double.MinNumber(min, cell), double.MaxNumber(max, cell));
        string range = profile.IsConstant ? $"always {Grid.Figure(min)}, so no term" : $"{Grid.Figure(min)} to {Grid.Figure(max)}, median {Grid.Figure(profile.Typical)}";
        return new InspectedColumn(name, "numeric", profile.Missing, range) { Min = min, Median = profile.Typical, Max = max };
    }

    private static InspectedColumn Categorical(string name, IReadOnlyList<string> levels, ReadOnlySpan<double> cells)
    {
        double[] counts = new double[levels.Count + 1];
        ProfileQuestion.CountLevels(cells, counts);
        string reference = levels.ElementAtOrDefault(Array.IndexOf(counts, counts.Max())) ?? Design.MissingLevel;
        return new InspectedColumn(name, "categorical", (int)counts[^1], $"{Wording.List(levels)}; reference {Wording.Quote(reference)}") { Levels = levels };
    }
}
