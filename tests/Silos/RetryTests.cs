using System.Threading.Channels;
using Microsoft.Extensions.Time.Testing;
using OrleansVif.Cluster;
using OrleansVif.Grains;
using OrleansVif.Grains.Workers;

namespace OrleansVif.Tests.Silos;

/// <summary>How long calls and parts are repeated, on a clock that the test moves.</summary>
public class RetryTests
{
    private readonly PauseClock _time = new();

    [Fact]
    public async Task ThePauseDoublesUpToASecond()
    {
        int calls = 0;
        var answer = new Retry(TimeSpan.FromMinutes(1), _time).CallAsync(FailSevenTimes, Token);
        Assert.Equal([50, 100, 200, 400, 800, 1000, 1000], await _time.SkipPausesAsync(7));
        Assert.Equal(8, await answer);

        Task<int> FailSevenTimes()
        {
            calls++;
            return calls <= 7 ? Fail() : Task.FromResult(calls);
        }
    }

    [Fact]
    public async Task PatienceRunsFromTheFirstFailure()
    {
        var slowCall = new TaskCompletionSource<int>();
        var answer = new Retry(TimeSpan.FromSeconds(3), _time).CallAsync(() => slowCall.Task, Token);
        _time.Advance(TimeSpan.FromHours(1));
        slowCall.SetException(new TimeoutException("No silo."));

        // Six pauses make 2.55 seconds, and the seventh uses up the patience.
        await _time.SkipPausesAsync(7);
        var error = await Assert.ThrowsAsync<JobException>(() => answer);
        Assert.StartsWith("The cluster has not answered for 3 seconds.", error.Message, StringComparison.Ordinal);
        Assert.EndsWith("The last error: No silo.", error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task BadInputIsNotRepeated()
    {
        var retry = new Retry(TimeSpan.FromMinutes(1), _time);
        await Assert.ThrowsAsync<InputException>(() => retry.CallAsync(() => throw new InputException("Bad."), Token));
    }

    [Theory]
    [InlineData(false, "InvalidCastException: Oops. This is a fault in orleans-vif.")]
    [InlineData(true, "Redis is full")]
    public async Task AFaultThatCannotPassIsGivenUpLongBeforeThePatience(bool isRefusal, string message)
    {
        Exception fault = isRefusal ? new IOException("OOM command not allowed") : new InvalidCastException("Oops.");
        var retry = new Retry(TimeSpan.FromMinutes(10), _time, RedisRefusal.Explain);
        var answer = retry.CallAsync(() => Task.FromException(fault), Token);

        // Nine pauses make 5.55 seconds.
        await _time.SkipPausesAsync(9);
        var error = await Assert.ThrowsAsync<JobException>(() => answer);
        Assert.Contains(message, error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task OddFaultsAmongThoseOfAFailOverAreOutlasted()
    {
        int calls = 0;
        var answer = new Retry(TimeSpan.FromMinutes(1), _time).CallAsync(FailTwentyTimes, Token);
        await _time.SkipPausesAsync(20);
        Assert.Equal(21, await answer);

        Task<int> FailTwentyTimes()
        {
            calls++;
            if (calls > 20) return Task.FromResult(calls);
            return calls % 4 == 0 ? Fail() : Task.FromException<int>(new KeyNotFoundException());
        }
    }

    [Fact]
    public async Task AProgrammingErrorInAnyCallFailsItsJobSoon()
    {
        await using var silos = await TestSilos.StartAsync(1, options => options.Threads = 4, filter: Break);
        var select = new SelectJob(new DataReference("college.csv"), Files.Education);
        var stability = new StabilityJob(select.Data, Files.Education, 2);
        await Task.WhenAll(
            FailsAsync(select, "select-a"), FailsAsync(stability, "stability-a"), FailsAsync(select, "select-z"));

        static Task Break(IIncomingGrainCallContext call)
        {
            bool isBroken = call.MethodName switch
            {
                nameof(IShardGrain.AnswerAsync) or nameof(IPartGrain.RunAsync) => true,
                nameof(IRegistryGrain.TryStartAsync) => call.Request.GetArgument(0) is "select-z",
                _ => false,
            };
            return isBroken ? throw new InvalidCastException("Oops.") : call.Invoke();
        }

        async Task FailsAsync(JobSpec spec, string id)
        {
            await silos.Jobs.SubmitAsync(spec, id, Token);
            JobStatus status = null!;
            await Tool.UntilAsync(
                async () => (status = await silos.Jobs.GetStatusAsync(id, Token)).IsFinished, "the job ends");
            Assert.Contains("Oops. This is a fault in orleans-vif", status.Error?.Message, StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task CancellationEndsAPause()
    {
        using var stop = new CancellationTokenSource();
        var answer = new Retry(TimeSpan.FromMinutes(1), _time).CallAsync(Fail, stop.Token);
        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => answer);
    }

    [Fact]
    public void OnlyAnUnbrokenRunOfFaultsUsesUpAStudysPatience()
    {
        var faults = new FaultWatch(TimeSpan.FromSeconds(100), _time);
        Assert.False(IsOutOfPatienceAfter(0, 50, 50));
        Assert.False(IsOutOfPatienceAfter(61, 50, 50));
        faults.RecordSuccess();
        Assert.False(IsOutOfPatienceAfter(1, 50, 50));
        Assert.True(IsOutOfPatienceAfter(1));

        bool IsOutOfPatienceAfter(params int[] secondsToEachFault)
        {
            foreach (int seconds in secondsToEachFault)
            {
                _time.Advance(TimeSpan.FromSeconds(seconds));
                faults.RecordFault();
            }

            return faults.IsOutOfPatience;
        }
    }

    private static Task<int> Fail() => Task.FromException<int>(new TimeoutException());

    /// <summary>A fake clock that tells when something has begun to wait on it.</summary>
    private sealed class PauseClock : FakeTimeProvider
    {
        private readonly Channel<TimeSpan> _pauses = Channel.CreateUnbounded<TimeSpan>();

        public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
        {
            var timer = base.CreateTimer(callback, state, dueTime, period);
            _pauses.Writer.TryWrite(dueTime);
            return timer;
        }

        /// <summary>Moves to the end of each of the next pauses, and returns their milliseconds.</summary>
        public async Task<List<double>> SkipPausesAsync(int count)
        {
            List<double> milliseconds = [];
            while (milliseconds.Count < count)
            {
                var pause = await _pauses.Reader.ReadAsync(Token);
                milliseconds.Add(pause.TotalMilliseconds);
                Advance(pause);
            }

            return milliseconds;
        }
    }
}
