using System.Runtime.InteropServices;
using OrleansVif.Data.Joining;
using OrleansVif.Data.Reading;

namespace OrleansVif.Data.Models;

/// <summary>
/// Adds to each batch of the main file the columns that a model needs of a joined table. It holds those whole.
/// </summary>
internal sealed class JoinedInput
{
    private readonly FileJoin _join;
    private readonly WholeTable _table;
    private readonly RowMatch _match;

    public JoinedInput(FittedModel model, FileJoin join)
    {
        _join = join;
        var (main, table) = (join.Main, join.Table);
        string[] needed = [model.Response, .. model.Columns.Select(column => column.Name)];
        if (Array.Find(needed, name => join.NameInTable(name) is not null && main.HasInHeader(name)) is { } shared)
            throw join.Clash(shared);

        _table = table.Read(() =>
        {
            WholeTable? whole = null;
            table.Format.ReadRows(table.Input, table.Context, rows =>
                whole = new WholeTable(new ModelInput(model, rows, table.Context, join.NameInTable), table.Context));
            return whole!;
        });
        _match = join.HasIds
            ? RowMatch.ById(main.ReadIds(), table.ReadIds())
            : RowMatch.ByOrder(main, table, _table.RowCount);
    }

    public bool HasResponse => _table.HasResponse;

    public IEnumerable<string> Warnings =>
        _table.Warnings.Select(warning => $"{_table.Name}: {warning}").Concat(_match.Warnings);

    public string? NameInMain(string name) => _join.NameInTable(name) is null ? name : null;

    public IEnumerable<ColumnSource> AddTo(IEnumerable<ColumnSource> batches)
    {
        long rows = 0;
        foreach (var batch in batches)
        {
            rows += batch.RowCount;
            if (rows > _match.Places.Length) continue;
            int[] places = _match.Places[(int)(rows - batch.RowCount)..(int)rows];
            yield return new JoinedSource(batch, _table, _match with { Places = places });
        }

        if (rows == _match.Places.Length) yield break;
        throw _join.HasIds
            ? _join.Main.Context.Error("the file changed while it was read. Try again once it is final.")
            : RowMatch.UnequalRows(_join.Main.Context.Name, rows, _table.Name, _table.RowCount);
    }

    /// <summary>All batches of a file as one.</summary>
    private sealed class WholeTable : ColumnSource
    {
        private readonly RowNumbers _numbers = new([], []);
        private readonly List<double>[] _cells;

        /// <summary>The last batch, which knows the levels of all.</summary>
        private readonly ColumnSource _last;

        public WholeTable(ModelInput input, ReadContext context)
        {
            ColumnSource? last = null;
            List<double>[]? cells = null;
            foreach (var batch in input.ReadBatches())
            {
                cells ??= [.. batch.Columns.Select(_ => new List<double>())];
                for (int j = 0; j < cells.Length; j++) cells[j].AddRange(batch.Read(j, [])[..batch.RowCount]);
                for (int row = 0; row < batch.RowCount; row++) _numbers.Add(RowCount + row, batch.RowNumber(row));
                RowCount += batch.RowCount;
                last = batch;
            }

            _last = last ?? throw context.Error("the file has a header but no rows. Add the data below it.");
            _cells = cells!;
            HasResponse = input.HasResponse;
            Warnings = input.Warnings;
        }

        public bool HasResponse { get; }

        public override string Name => _last.Name;

        public override int RowCount { get; }

        public override IReadOnlyList<ColumnInfo> Columns => _last.Columns;

        public override IReadOnlyList<string> Warnings { get; }

        public override ReadOnlySpan<double> Read(int column, Span<double> buffer) =>
            CollectionsMarshal.AsSpan(_cells[column]);

        public override long RowNumber(int row) => _numbers[row];

        internal override Variant? VariantOf(int column) => _last.VariantOf(column);
    }
}
