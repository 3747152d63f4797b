using OrleansVif.Grains;
using OrleansVif.Grains.Wire;

namespace OrleansVif.Tests.Silos;

/// <summary>What grains make of specs that another release has written.</summary>
public class SubmissionTests
{
    private const string Select =
        """{"kind":"select","data":{"path":"college.csv"},"options":{"response":"education"}}""";

    private const string Study = """{"kind":"study","study":{"designs":[{"rows":100,"columns":15}],"runs":1}}""";

    [Fact]
    public async Task AResubmissionIsComparedByValue()
    {
        await using var silos = await TestSilos.StartAsync(1);
        var job = new SelectJob(new DataReference("college.csv"), Files.Education);
        string id = await silos.Jobs.SubmitAsync(job, cancellationToken: Token);
        var grain = silos.Cluster.Client.GetGrain<ICoordinatorGrain>(id);
        Assert.Null(await grain.SubmitAsync(Select));
        Assert.Null(await grain.SubmitAsync(SpecJson.Extend(Select)));
        AssertRefused(await grain.SubmitAsync(With(Select, "response", """ "seed":2 """)), "exists, with other data");
        AssertRefused(await grain.SubmitAsync(With(Select, "response", """ "x":1 """)), "'options.x'");
        Assert.Single(await silos.Jobs.ListAsync(Token));
    }

    [Fact]
    public async Task JobShardAndPartGrainsRefuseAnUnknownOptionByName()
    {
        await using var silos = await TestSilos.StartAsync(1);
        var client = silos.Cluster.Client;
        string select = SpecJson.Extend(With(Select, "response", """ "x":1 """));
        string study = SpecJson.Extend(With(Study, "rows", """ "contamination":"x" """));
        AssertRefused(await client.GetGrain<ICoordinatorGrain>("select-a").SubmitAsync(select), "'options.x'");
        AssertRefused(await client.GetGrain<IStudyGrain>("study-a").SubmitAsync(study), "contamination=x'");
        Assert.Empty(await silos.Jobs.ListAsync(Token));

        var partReply = await client.GetGrain<IPartGrain>("part").RunAsync("study-a", study, 0);
        AssertRefused(partReply.Failure, "'study.designs.contamination=x'");
        AssertRefused(await AskShardAsync(select), "'options.x'");
        AssertRefused(await AskShardAsync("""{"path":"college.csv","read":{"x":1}}"""), "'read.x'");

        async Task<Failure?> AskShardAsync(string data)
        {
            var request = new ShardRequest(Guid.NewGuid(), "select-a", data, false, "", [], [], []);
            var reply = await client.GetGrain<IShardGrain>("shard").AnswerAsync(request);
            return reply.Failure;
        }
    }

    [Fact]
    public async Task AJobInTheExtendedFormRuns()
    {
        await using var silos = await TestSilos.StartAsync(1);
        var grain = silos.Cluster.Client.GetGrain<ICoordinatorGrain>("select-a");
        Assert.Null(await grain.SubmitAsync(SpecJson.Extend(Select)));
        var result = await silos.Jobs.GetResultAsync<SelectionResult>("select-a", cancellationToken: Token);
        Assert.Equal(Files.RobustCollegeTerms, result.Selected);
    }

    /// <summary>Adds a field before another.</summary>
    private static string With(string json, string before, string field) =>
        json.Replace($"\"{before}\"", $"{field},\"{before}\"", StringComparison.Ordinal);

    private static void AssertRefused(Failure? failure, string phrase)
    {
        Assert.NotNull(failure);
        Assert.True(failure.IsBadInput);
        Assert.Contains(phrase, failure.Message, StringComparison.Ordinal);
    }
}
