using CsCheck;
using OrleansVif.Columns;
using OrleansVif.Data;
using OrleansVif.Data.Text;
using OrleansVif.Scanning;

namespace OrleansVif.Tests.Columns;

/// <summary>Columns give their room to a model that grows, and that changes no cell and no result.</summary>
public class EvictionTests
{
    [Fact]
    public void OnlyTheLastBlocksGoAndOnlyWhileTheSpareRoomIsUsedUp()
    {
        // Two columns of this length fill a block.
        const int Rows = 1 << 20, ColumnBytes = Rows * sizeof(double);
        using var slow = new CountedSource(Rows, columns: 4);
        var budget = new MemoryBudget(4 * ColumnBytes) { Spare = 5 * ColumnBytes };
        using var cached = new CachedSource(slow, budget);
        cached.ReadAhead(() => true);
        var inUse = cached.Read(3, new double[Rows]);

        budget.Reserve(ColumnBytes);
        Assert.Equal(4 * ColumnBytes, budget.Used);
        budget.Reserve(1);
        Assert.Equal(2 * ColumnBytes, budget.Used);

        for (int read = 0; read < 8; read++)
            Assert.True(cached.Cells(read % 4).AsSpan().SequenceEqual(slow.Values[read % 4]));
        Assert.Equal([1, 1, 3, 3], slow.Reads);
        Assert.True(inUse.SequenceEqual(slow.Values[3]));

        budget.Release(ColumnBytes + 1);
        for (int read = 0; read < 8; read++) cached.Cells(read % 4);
        Assert.Equal([1, 1, 4, 4], slow.Reads);
    }

    [Fact]
    public void TilesThatAreEvictedWhileTheyAreReadKeepTheirCells() =>
        ForAll(Gen.Select(Gen.Int[1, 40], Gen.Int[500_000, 2_500_000], Gen.Int[4, 24]), sample =>
    {
        var (width, cells, megabytes) = sample;
        int rows = cells / width;
        var budget = new MemoryBudget(megabytes << 20);
        using var tiles = new TileStore(width, budget);
        tiles.Append([.. Enumerable.Range(0, rows * width).Select(cell => (double)cell)], rows);
        tiles.Finish();
        Assert.True(budget.Used > 0);
        Parallel.For(0, megabytes, step =>
        {
            budget.Reserve(1 << 20);
            double[] read = new double[rows];
            tiles.Read(step % width, read);
            Assert.True(
                read.SequenceEqual(Enumerable.Range(0, rows).Select(row => (double)((row * width) + (step % width)))));
        });
        Assert.Equal(0, budget.Used);
    }, count: 10);

    [Theory]
    [InlineData("parquet", Method.RobustVif)]
    [InlineData("parquet", Method.Lasso)]
    [InlineData("csv", Method.RobustStepwise)]
    [InlineData("csv", Method.FrfsFull)]
    public async Task ALargeModelEvictsAndGivesItsRoomBack(string format, Method method)
    {
        const int Room = 2000 * 61 * sizeof(double);
        using var folder = new TempFolder();
        using var pool = new ComputePool(2);
        string path = folder[$"data.{format}"];
        (await Tool.RunAsync("simulate", "--rows", "2000", "--columns", "60", "--targets", "20", "--output", path)).Succeeded();
        var budget = new MemoryBudget(Room);
        using var whole = DataFile.Open(path, cancellationToken: Token);
        using var bounded = DataFile.Open(path, new ReadContext(path, new ReadOptions(), budget, pool, Token));

        await bounded.SelectAsync(Tables.Y with { MaxTerms = 3 });
        Assert.Equal(Room, budget.Used);

        var options = Tables.Y with { Method = method };
        Assert.Equal(Bits(await whole.SelectAsync(options)), Bits(await bounded.SelectAsync(options)));
        Assert.Equal((0, Room), (budget.Used, budget.Bytes));
    }
}
