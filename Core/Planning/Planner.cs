using OrleansVif.Kernels;
using OrleansVif.Scanning;
using OrleansVif.Terms;

namespace OrleansVif.Planning;

/// <summary>Turns columns into terms: picks the rows, deals with missing cells and codes the categories.</summary>
internal sealed class Planner
{
    public const int FewestRows = 4;

    private readonly Scanner _scanner;
    private readonly SelectionOptions _options;
    private readonly ColumnSource _source;
    private readonly int _response;
    private readonly int[] _covariates;

    public Planner(Scanner scanner, SelectionOptions options)
    {
        (_scanner, _options, _source) = (scanner, options, scanner.Source);
        _response = _source.Find(options.Response, "--response");
        if (_source.Columns[_response].Levels is { } levels)
            throw new InputException($"{_source.Name}: the response {Wording.Quote(options.Response)} holds text ({Wording.List(levels)}). Choose a numeric column, or code it as numbers.");

        HashSet<int> excluded = [_response, .. options.Exclude.Except(_source.Skipped.Keys).Select(name => _source.Find(name, "--exclude"))];
        _covariates = [.. Enumerable.Range(0, _source.Columns.Count).Where(column => !excluded.Contains(column))];
        InputException.Require(_covariates.Length > 0, $"{_source.Name} has no covariates besides the response. Check the file's delimiter and --exclude.");
        foreach (var (column, level) in options.Reference) ReferenceLevel(_source.Find(column, "--reference"), level);
    }

    /// <summary>The rows that have a response and, under drop-rows, no missing cell. Nothing is estimated here.</summary>
    public async Task<long[]> UsableRowsAsync(List<string> warnings, CancellationToken cancellation)
    {
        var buffer = new Vec(_source.RowCount);
        bool[] dropped = new bool[_source.RowCount];
        int count = DropMissing(_response);
        if (count > 0 && _options.Missing == MissingPolicy.Error) throw MissingCell(Array.IndexOf(dropped, true), _response);
        if (count > 0) warnings.Add($"Dropped {Wording.Count(count, "row")} with no response.");
        if (_options.Missing == MissingPolicy.DropRows && _source.RowCount > 0)
        {
            var profiles = await ProfileAsync(Vec.Empty, null, cancellation);
            count = _covariates.Where((_, j) => profiles[j].Missing > 0).Sum(DropMissing);
            if (count > 0) warnings.Add($"Dropped {Wording.Count(count, "row")} with a missing covariate.");
        }

        long[] rows = new long[dropped.AsSpan().Count(false)];
        for (int i = 0, next = 0; i < dropped.Length; i++)
        {
            if (!dropped[i]) rows[next++] = i;
        }

        return rows.Length >= FewestRows
            ? rows
            : throw new InputException($"{_source.Name} has {Wording.Count(rows.Length, "usable row")} of {Wording.Number(dropped.Length)}. Selection needs at least {FewestRows}: add rows, or check the missing cells and --missing.");

        int DropMissing(int column)
        {
            int added = 0;
            var cells = _source.Read(column, buffer);
            for (int i = 0; i < cells.Length; i++)
            {
                if (double.IsNaN(cells[i]) && !dropped[i]) (dropped[i], added) = (true, added + 1);
            }

            return added;
        }
    }

    /// <summary>Plans a selection on all usable rows.</summary>
    public async Task<Design> PlanAsync(Action<double>? progress, CancellationToken cancellation)
    {
        List<string> warnings = [.. _source.Warnings];
        return await PlanAsync(await UsableRowsAsync(warnings, cancellation), warnings, progress, cancellation);
    }

    /// <summary>Plans a selection on some rows. Medians and reference levels come from those rows alone.</summary>
    public async Task<Design> PlanAsync(long[] rows, List<string> warnings, Action<double>? progress, CancellationToken cancellation)
    {
        var view = rows.Length == _source.RowCount ? Vec.Empty : Vec.Of<long>(rows);
        var response = ReadResponse(rows);
        if (HasTwoValues(response))
            warnings.Add($"The response {Wording.Quote(_options.Response)} has only two values. This is linear regression, not logistic: its predictions are not probabilities.");
        var terms = Code(await ProfileAsync(view, progress, cancellation), rows, warnings);
        long candidates = DesignMatrix.CountOf(terms.Count, _options.Interactions);
        if (candidates > Limits.Candidates)
            throw new InputException($"{_source.Name} gives {Wording.Number(candidates)} candidates, and the limit is {Wording.Number(Limits.Candidates)}. Exclude columns, or leave out --interactions.");

        var design = new Design(_source, new DesignMatrix(view, Vec.Of<TermSpec>([.. terms]), _options.Interactions), response, warnings);
        return design with { Kept = KeptTerms.Resolve(design, _options, warnings) };
    }

    /// <summary>The response on some rows.</summary>
    public Vec ReadResponse(long[] rows)
    {
        var cells = _source.Read(_response, new Vec(_source.RowCount));
        var response = new Vec(rows.Length);
        Span<double> values = response;
        for (int i = 0; i < rows.Length; i++)
        {
            values[i] = cells[(int)rows[i]];
            if (Math.Abs(values[i]) > Limits.Magnitude) throw _source.TooLarge((int)rows[i], _response);
        }

        return response;
    }

    private static bool HasTwoValues(ReadOnlySpan<double> y) => y.IndexOfAnyExcept(y[0]) is > 0 and int other && !y.ContainsAnyExcept(y[0], y[other]);

    private async Task<ColumnProfile[]> ProfileAsync(Vec rows, Action<double>? progress, CancellationToken cancellation)
    {
        var matrix = new DesignMatrix(rows, Vec.Of<TermSpec>([.. _covariates.Select(column => new TermSpec(column))]), false);
        var question = new ProfileQuestion(Vec.Of<double>([.. _covariates.Select(column => _source.Columns[column].Levels?.Count ?? -1.0)]));
        var profiles = new ColumnProfile[_covariates.Length];
        await _scanner.SweepAsync(matrix, question, Enumerable.Range(0, profiles.Length), Take, cancellation);
        return profiles;

        void Take(int j, ColumnProfile profile)
        {
            profiles[j] = profile;
            if (j % ((profiles.Length / 100) + 1) == 0) progress?.Invoke((double)j / profiles.Length);
        }
    }

    private List<TermSpec> Code(ColumnProfile[] profiles, long[] rows, List<string> warnings)
    {
        List<TermSpec> terms = [];
        List<int> constant = [], incomplete = [], filled = [], withMissingLevel = [];
        for (int j = 0; j < profiles.Length; j++)
        {
            var (profile, column) = (profiles[j], _covariates[j]);
            var info = _source.Columns[column];
            bool missing = profile.Missing > 0;
            if (profile.FirstTooLarge >= 0) throw _source.TooLarge((int)rows[profile.FirstTooLarge], column);
            if (missing && _options.Missing == MissingPolicy.Error) throw MissingCell((int)rows[profile.FirstMissing], column);
            if (missing && _options.Missing == MissingPolicy.DropColumns)
            {
                incomplete.Add(j);
            }
            else if (profile.IsConstant)
            {
                constant.Add(j);
            }
            else if (info.Levels is { Count: int levels })
            {
                int reference = _options.Reference.TryGetValue(info.Name, out string? level) ? ReferenceLevel(column, level) : (int)profile.Typical;
                terms.AddRange(Enumerable.Range(0, missing ? levels + 1 : levels).Where(code => code != reference)
                    .Select(code => new TermSpec(column, code, code == levels ? levels : double.NaN)));
                if (missing) withMissingLevel.Add(j);
            }
            else
            {
                terms.Add(new TermSpec(column, Fill: missing ? profile.Typical : double.NaN));
                if (missing) filled.Add(j);
            }
        }

        if (incomplete.Count > 0) warnings.Add($"Dropped {Wording.Count(incomplete.Count, "column")} with missing cells: {Names(incomplete)}.");
        if (constant.Count > 0) warnings.Add($"Dropped {Wording.Count(constant.Count, "constant or empty column")}: {Names(constant)}.");
        if (filled.Count > 0) warnings.Add($"Filled {Cells(filled)} with the column's median: {Names(filled)}. --missing offers other rules.");
        if (filled.FindAll(j => 2L * profiles[j].Missing > rows.Length) is { Count: > 0 } sparse)
            warnings.Add($"More than half the cells are missing in {Wording.Count(sparse.Count, "column")}, so the median stands in for most rows: {Names(sparse)}. --missing drop-columns leaves out every column with gaps.");
        if (withMissingLevel.Count > 0) warnings.Add($"Gave {Cells(withMissingLevel)} the level {Design.MissingLevel}: {Names(withMissingLevel)}.");
        return terms;

        string Names(List<int> group) => Wording.List([.. group.Select(j => _source.Columns[_covariates[j]].Name)]);

        string Cells(List<int> group) =>
            $"{Wording.Count(group.Sum(j => (long)profiles[j].Missing), "missing cell")} in {Wording.Count(group.Count, "column")}";
    }

    private int ReferenceLevel(int column, string level)
    {
        string name = Wording.Quote(_source.Columns[column].Name);
        var levels = _source.Columns[column].Levels
            ?? throw new InputException($"{_source.Name}: --reference names {name}, which is numeric. Add it to --categorical.");
        return levels.ToList().IndexOf(level) is >= 0 and int code
            ? code
            : throw new InputException($"{_source.Name}: column {name} has no level {Wording.Quote(level)} (--reference). {Wording.Suggest(level, levels)}");
    }

    private InputException MissingCell(int row, int column) =>
        new($"{_source.Locate(row, column)}: the cell is missing, and --missing is error. Fill it in, or choose another rule.");
}
