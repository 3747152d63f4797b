using OrleansVif.Columns;

namespace OrleansVif.Tests.Selection;

/// <summary>Columns that are scored as they are stored give the model of the same cells as doubles.</summary>
public class EncodingTests
{
    public static TheoryData<Method, Family> Cases => new()
    {
        { Method.RobustVif, Family.Gaussian },
        { Method.Vif, Family.Gaussian },
        { Method.RobustStepwise, Family.Gaussian },
        { Method.RobustStepwise, Family.Binomial },
        { Method.Lasso, Family.Gaussian },
        { Method.Lasso, Family.Binomial },
        { Method.RobustNet, Family.Gaussian },
    };

    [Theory, MemberData(nameof(Cases))]
    public async Task TwoBitColumns(Method method, Family family)
    {
        using var data = Genotypes(family);
        await AssertSameModelAsync(data, Tables.Y with { Method = method, Family = family }, "x40");
    }

    [Theory, MemberData(nameof(Cases))]
    public async Task SparseColumns(Method method, Family family)
    {
        using var data = Counts(family);
        await AssertSameModelAsync(data, Tables.Y with { Method = method, Family = family }, "x1");
    }

    [Fact]
    public async Task OptionsThatChangeRowsOrScores()
    {
        using ColumnSource genotypes = Genotypes(Family.Gaussian), counts = Counts(Family.Gaussian);
        var stepwise = Tables.Y with { Method = Method.RobustStepwise };
        foreach (var (data, term) in new[] { (genotypes, "x40"), (counts, "x1") })
        {
            await AssertSameModelAsync(data, stepwise with { Confirm = 0.2 }, term);
            await AssertSameModelAsync(data, stepwise with { Fdr = 0.2, Missing = MissingPolicy.DropRows }, term);
            await Runs.AssertResumesAsync(data, stepwise);
        }
    }

    [Theory, InlineData(Method.RobustStepwise), InlineData(Method.Lasso)]
    public async Task TheLevelsOfAWideFactorAreItsDummies(Method method)
    {
        const int N = 3000, Levels = 60;
        int[] level = [.. Enumerable.Range(0, N).Select(i => i < 200 ? 0 : i % Levels)];
        double[] y = [.. Tables.Noise(N, seed: 1).Select((noise, i) => noise + (level[i] % 20 == 7 ? 1.5 : 0))];
        using var factor = new Table([Column.Numeric("y", y), Column.Categorical("x", [.. level.Select(l => $"{l - 1}")])]);
        using var dummies = Tables.Of(
            y, Enumerable.Range(1, Levels - 1).Select(j => Array.ConvertAll(level, code => code == j ? 1.0 : 0)));
        var options = Tables.Y with { Method = method, Lambda = method == Method.Lasso ? 0.05 : null };
        var expected = await dummies.SelectAsync(options);
        var actual = await factor.SelectAsync(options);
        Assert.Contains("x26", expected.Selected);
        Assert.Equal(expected.Selected.Order(), actual.Selected.Select(name => name.Replace("=", "")).Order());
    }

    private static async Task AssertSameModelAsync(ColumnSource encoded, SelectionOptions options, string trueTerm)
    {
        Assert.True(encoded.IsEncoded);
        using var dense = encoded.Copy();
        var expected = await Selector.SelectAsync(dense, options, null, Token);
        var actual = await Selector.SelectAsync(encoded, options, null, Token);
        Assert.Contains(trueTerm, actual.Selected);
        Assert.Equal(expected.Selected.Order(), actual.Selected.Order());
        Assert.Equal(expected.Candidates, actual.Candidates);
        Assert.Equal(expected.Warnings, actual.Warnings);
        foreach (var coefficient in expected.Coefficients)
            Close(coefficient.Estimate, actual.Coefficients.Single(c => c.Term == coefficient.Term).Estimate, 1e-5);
    }

    /// <summary>Variants in linkage, common and rare, some with missing calls, and a response with outliers and gaps.</summary>
    private static TwoBitTable Genotypes(Family family)
    {
        const int N = 1501, P = 300;
        var random = new Random(1);
        double[][] x = new double[P][];
        for (int j = 0; j < P; j++)
        {
            double frequency = j % 10 == 0 ? 0.3 : Math.Pow(random.NextDouble(), 2);
            x[j] = [.. Enumerable.Range(0, N).Select(i => j % 10 > 6 && random.Next(8) > 0 ? x[j - 1][i] : Allele() + Allele())];

            double Allele() => random.NextDouble() < frequency ? 1 : 0;
        }

        double[] y = Response(family, N, i => Enumerable.Range(1, 7).Sum(k => (k % 2 == 0 ? 0.7 : -0.5) * x[20 * k][i]));
        for (int j = 0; j < P; j += 7) x[j][random.Next(N)] = double.NaN;
        return new TwoBitTable(Tables.Of(y, x));
    }

    /// <summary>Counts in 0.2% to 30% of the rows, with wild and missing cells.</summary>
    private static Table Counts(Family family)
    {
        const int N = 3000, P = 200;
        var random = new Random(2);
        double[][] x = new double[P][];
        for (int j = 0; j < P; j++)
        {
            double share = j < 4 ? 0.1 : j % 50 == 0 ? 0.3 : 0.002 * (1 + (j % 9));
            x[j] = [.. Enumerable.Range(0, N).Select(_ => random.NextDouble() < share ? random.Next(1, 5) : 0.0)];
        }

        double[] y = Response(family, N, i => x[1][i] - (0.5 * x[2][i]) + x[12][i] + (0.6 * x[17][i]));
        for (int j = 20; j < P; j += 7) x[j][random.Next(N)] = j % 2 == 0 ? 500 : double.NaN;
        return new Table([Column.Numeric("y", y), .. x.Select(Sparse)]);

        static Column Sparse(double[] cells, int j)
        {
            int[] rows = [.. Enumerable.Range(0, N).Where(i => cells[i] != 0)];
            return Column.Sparse($"x{j}", N, rows, Array.ConvertAll(rows, i => cells[i]));
        }
    }

    private static double[] Response(Family family, int rows, Func<int, double> signal)
    {
        double[] y = [.. Tables.Noise(rows, seed: 3).Select((noise, i) => noise + signal(i) + (i % 50 == 0 ? 8 : 0))];
        if (family == Family.Binomial) y = Array.ConvertAll(y, value => value > 0.5 ? 1.0 : 0);
        y[5] = y[rows - 1] = double.NaN;
        return y;
    }

    /// <summary>A table whose covariates are 0, 1, 2 or missing, and that gives them in two bits.</summary>
    private sealed class TwoBitTable(Table table) : ColumnSource
    {
        private readonly byte[][] _codes = [.. table.Columns.Select((_, j) => Pack(table.Cells(j)))];

        public override string Name => table.Name;

        public override int RowCount => table.RowCount;

        public override IReadOnlyList<ColumnInfo> Columns => table.Columns;

        internal override bool IsEncoded => true;

        public override ReadOnlySpan<double> Read(int column, Span<double> buffer) => table.Read(column, buffer);

        internal override StoredColumn ReadStored(int column, ReadBuffer buffer) =>
            column == 0 ? default : StoredColumn.TwoBit(_codes[column]);

        private static byte[] Pack(double[] cells) =>
            [.. cells.Chunk(4).Select(four => (byte)four.Select((cell, i) => CodeOf(cell) << (2 * i)).Sum())];

        private static int CodeOf(double cell) => cell switch { 2 => 0, 1 => 2, 0 => 3, _ => 1 };
    }
}
