using Microsoft.Extensions.Time.Testing;
using OrleansVif.Data;
using OrleansVif.Data.Formats;
using OrleansVif.Data.Input;
using OrleansVif.Data.Reading;
using OrleansVif.Grains;
using OrleansVif.Grains.Storage;

namespace OrleansVif.Tests.Silos;

/// <summary>A file that must be read to learn its size, as a large workbook must, holds up no submission.</summary>
public class SlowFileTests
{
    [Theory]
    [InlineData(100, null)]
    [InlineData(2, "MB of work space, but a memory bound of 2 MB")]
    public async Task TheJobIsAcceptedAndLearnsItsSizeWhenItRuns(int megabytes, string? error)
    {
        var time = new FakeTimeProvider(DateTimeOffset.UtcNow);
        var format = new SlowFormat();
        using var added = FileFormats.Add(format);
        await using var silos = await TestSilos.StartAsync(1, options => options.Memory = megabytes << 20, time);
        silos.Root.Write(SlowFormat.Magic.ToArray(), "slow");
        var job = new SelectJob(new DataReference("slow"), Files.Education);

        var submission = silos.Jobs.SubmitAsync(job, cancellationToken: Token);
        await format.Started.Task.WaitAsync(Token);
        await Tool.UntilAsync(
            () =>
            {
                time.Advance(DataRoot.LongestEstimate);
                return Task.FromResult(format.Stopped.Task.IsCompleted);
            },
            "the estimate is stopped");

        string id = await submission;
        JobStatus status = null!;
        await Tool.UntilAsync(
            async () => (status = await silos.Jobs.GetStatusAsync(id, Token)).IsFinished, "the job ends");
        if (error is null) Assert.Equal(JobState.Succeeded, status.State);
        else Assert.Contains(error, status.Error?.Message, StringComparison.Ordinal);
    }

    private sealed class SlowFormat : FileFormat
    {
        public static ReadOnlySpan<byte> Magic => "\0SLOW"u8;

        public TaskCompletionSource Started { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public TaskCompletionSource Stopped { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public override string Name => "slow";

        public override bool Recognises(InputFile input) => input.StartsWith(Magic);

        public override DataSize EstimateSize(InputFile input, ReadContext context)
        {
            using var noticed = context.Cancellation.Register(Stopped.SetResult);
            Started.SetResult();
            Stopped.Task.Wait(CancellationToken.None);
            throw new OperationCanceledException();
        }

        protected override ColumnSource Open(InputFile input, ReadContext context) => DataFile.Open(Files.College);
    }
}
