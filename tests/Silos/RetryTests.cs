using System.Threading.Channels;
using Microsoft.Extensions.Time.Testing;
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
