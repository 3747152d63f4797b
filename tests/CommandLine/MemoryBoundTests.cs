namespace OrleansVif.Tests.CommandLine;

/// <summary>Real processes under <c>--memory</c>, on text that is larger than what they may keep.</summary>
public sealed class MemoryBoundTests(MemoryBoundTests.Text text) : IClassFixture<MemoryBoundTests.Text>
{
    private string[] Select => ["select", text.Path, "--response", "y", "--json"];

    private string[] LongLasso => [.. Select, "--method", "lasso", "--lambda", "1e-4", "--threads", "2"];

    [Theory]
    [InlineData("--memory", "128MB", "--threads", "2")]
    [InlineData("--memory", "200MB", "--threads", "16", "--in-process")]
    public async Task TheLeastMemoryGivesTheResultOfAnUnboundedRun(params string[] flags) => Assert.Equal(
        Bits((await Tool.RunAsync([.. Select, "--in-process"])).Json), Bits(
            (await Tool.Start("orleans-vif", [.. Select, .. flags]).FinishAsync()).Succeeded().Json));

    /// <summary>The lasso holds a copy of every column. That fits only once the file's own are evicted.</summary>
    [Fact]
    public async Task AModelThatOutgrowsItsEstimateTakesTheRoomOfTheColumns() =>
        Assert.True((await Tool.Start("orleans-vif", [.. LongLasso, "--memory", "140MB"]).FinishAsync()).Json.Strings("selected").Length > 140);

    [Fact]
    public async Task AModelThatOutgrowsTheBoundNamesTheRemedy()
    {
        string others = string.Join(',', Enumerable.Range(26, 125).Select(column => $"x{column}"));
        var run = await Tool.Start("orleans-vif", [.. LongLasso, "--memory", "128MB", "--interactions", "--exclude", others]).FinishAsync();
        Assert.Equal(
            (1, "", "error: The job ran out of memory. Raise --memory, or use fewer rows, terms or threads."),
            (run.Code, run.Out, run.Error.Trim()));
    }

    [Fact]
    public async Task EmbeddedSilosDivideTheMemory() =>
        (await Tool.RunAsync([.. Select, "--memory", "128MB", "--silos", "4", "--threads", "2"])).Refused(
            "a memory bound of 32 MB");

    [Fact]
    public async Task AScratchFileThatCannotBeWrittenNamesTheRemedy()
    {
        string absent = text.Path + ".absent";
        var run = await Tool.Start("orleans-vif", [.. Select, "--memory", "128MB", "--threads", "2", "--in-process"], ("TMPDIR", absent), ("TMP", absent)).FinishAsync();
        Assert.Equal(1, run.Code);
        Assert.Matches(
            @"A scratch file cannot be written in .*\.absent.: there is no such folder\. Set TMP", run.Error);
    }

    /// <summary>A file of 84 MB in doubles.</summary>
    public sealed class Text : IAsyncLifetime
    {
        private readonly TempFolder _folder = new();

        public string Path => _folder["data.csv"];

        public async ValueTask InitializeAsync() =>
            (await Tool.RunAsync("simulate", "--rows", "70000", "--columns", "150", "--output", Path)).Succeeded();

        public ValueTask DisposeAsync()
        {
            _folder.Dispose();
            return ValueTask.CompletedTask;
        }
    }
}
